// What makes the QEMU port a board that can be flashed, as rp2 and esp32 are: a filesystem that
// outlives resets, main.py, Ctrl-C, a reset that restarts, and sleep that costs the host nothing.
// Only flashable.elf has this file, so no interrupt disturbs the instruction counts.
#include <string.h>

#include "py/mphal.h"
#include "py/ringbuf.h"
#include "py/runtime.h"
#include "py/stream.h"
#include "shared/runtime/pyexec.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_RX_FULL (REGISTER(0x40004004) & 2)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR REGISTER(0x4000400C)
#define UART_RX_INTERRUPT (8)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_PEND REGISTER(0xE000E200)
#define VECTOR_TABLE REGISTER(0xE000ED08)
#define RESET_CONTROL REGISTER(0xE000ED0C)
#define COUNTS_PER_TICK (125000) // 5 ms

enum { WATCHDOG = 2, SYSTICK = 15, UART_RX = 16, VECTORS };

// A Pico W's 848 KiB, at the start of the PSRAM. Programming only clears bits, as in NOR flash.
static const char MOUNT[] =
    "import micropython, os, uctypes, vfs\n"
    "class Flash:\n"
    " def readblocks(self, block, buffer, offset=0):\n"
    "  buffer[:] = uctypes.bytearray_at(0x21000000 + 4096 * block + offset, len(buffer))\n"
    " @micropython.viper\n"
    " def writeblocks(self, block: int, data, offset: int):\n"
    "  cells = ptr8(0x21000000 + 4096 * block + offset)\n"
    "  for at in range(int(len(data))): cells[at] &= ptr8(data)[at]\n"
    " @micropython.viper\n"
    " def ioctl(self, request: int, block: int) -> int:\n"
    "  if request == 6:\n"
    "   for at in range(1024): ptr32(0x21000000 + 4096 * block)[at] = -1\n"
    "  if request == 4: return 212\n"
    "  if request == 5: return 4096\n"
    "  return 0\n"
    "try: vfs.VfsLfs2(Flash(), progsize=256)\n"
    "except OSError: vfs.VfsLfs2.mkfs(Flash(), progsize=256)\n"
    "vfs.mount(vfs.VfsLfs2(Flash(), progsize=256), '/')\n";

extern void(*const isr_vector[])(void);
static void(*vectors[VECTORS])(void) __attribute__((aligned(256)));
static uint8_t received_bytes[260]; // as on esp32
static ringbuf_t received = { received_bytes, sizeof(received_bytes), 0, 0 };

static NORETURN void restart(void) {
    RESET_CONTROL = 0x05FA0004;
    for (;;) {
    }
}

// Only ends a sleep.
static void tick(void) {
}

// A byte that finds no room stays in the UART and holds up the sender, as over USB.
static void receive(void) {
    UART_CLEAR = 2;
    while (UART_RX_FULL && ringbuf_free(&received)) {
        int byte = UART_DATA;
        if (byte == mp_interrupt_char) {
            received.iget = received.iput;
            mp_sched_keyboard_interrupt();
        } else {
            ringbuf_put(&received, byte);
        }
    }
}

static void enable_interrupts(void) {
    memcpy(vectors, isr_vector, SYSTICK * sizeof(vectors[0]));
    vectors[WATCHDOG] = restart;
    vectors[SYSTICK] = tick;
    vectors[UART_RX] = receive;
    VECTOR_TABLE = (uintptr_t)vectors;
    SYSTICK_RELOAD = COUNTS_PER_TICK;
    SYSTICK_CONTROL = 7;
    UART_CONTROL |= UART_RX_INTERRUPT;
    NVIC_ENABLE = NVIC_PEND = 1;
}

void __real_mp_init(void);

void __wrap_mp_init(void) {
    __real_mp_init();
    enable_interrupts();
    vstr_t source = { .buf = (char *)MOUNT, .len = sizeof(MOUNT) - 1 };
    pyexec_vstr(&source, false);
    if (pyexec_mode_kind == PYEXEC_MODE_FRIENDLY_REPL) {
        pyexec_file_if_exists("main.py");
    }
}

NORETURN void __wrap_exit(int status) {
    restart();
}

void __wrap_mp_event_wait_ms(mp_uint_t timeout_ms) {
    mp_handle_pending(true);
    mp_hal_ticks_ms(); // the counter wraps in three minutes unless it is read
    __asm volatile ("wfi");
}

void __wrap_mp_hal_delay_ms(mp_uint_t span_ms) {
    for (mp_uint_t start = mp_hal_ticks_ms(); mp_hal_ticks_ms() - start < span_ms;) {
        __wrap_mp_event_wait_ms(1);
    }
}

int __wrap_mp_hal_stdin_rx_chr(void) {
    for (;;) {
        __asm volatile ("cpsid i" ::: "memory");
        bool was_full = !ringbuf_free(&received);
        int byte = ringbuf_get(&received);
        if (byte < 0) {
            __asm volatile ("wfi");
        } else if (was_full) {
            NVIC_PEND = 1;
        }
        __asm volatile ("cpsie i" ::: "memory");
        if (byte >= 0) {
            return byte;
        }
        mp_handle_pending(true);
    }
}

uintptr_t __wrap_mp_hal_stdio_poll(uintptr_t flags) {
    return flags & (MP_STREAM_POLL_WR | (ringbuf_avail(&received) ? MP_STREAM_POLL_RD : 0));
}
