// What MicroPython's QEMU port lacks: time, a working poll of stdin, and the FPU switched on.
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stream.h"

#define FPGA_COUNTER (*(volatile uint32_t *)0x40028018) // free-running, 25 MHz
#define UART_STATE (*(volatile uint32_t *)0x40004004)
#define UART_RX_FULL (2)
#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define COUNTS_PER_US (25ull)

static uint64_t counts(void) {
    static uint64_t total;
    total += (uint32_t)(FPGA_COUNTER - (uint32_t)total);
    return total;
}

mp_uint_t mp_hal_ticks_cpu(void) { return FPGA_COUNTER; }
mp_uint_t mp_hal_ticks_us(void) { return counts() / COUNTS_PER_US; }
mp_uint_t mp_hal_ticks_ms(void) { return counts() / (1000 * COUNTS_PER_US); }
uint64_t mp_hal_time_ns(void) { return counts() * (1000 / COUNTS_PER_US); }

void mp_hal_delay_us(mp_uint_t us) {
    uint64_t end = counts() + us * COUNTS_PER_US;
    while (counts() < end) {
    }
}

void mp_hal_delay_ms(mp_uint_t ms) {
    uint64_t end = counts() + ms * 1000 * COUNTS_PER_US;
    while (counts() < end) {
        mp_handle_pending(true);
    }
}

MP_WEAK uintptr_t __wrap_mp_hal_stdio_poll(uintptr_t flags) {
    return flags & (MP_STREAM_POLL_WR | (UART_STATE & UART_RX_FULL ? MP_STREAM_POLL_RD : 0));
}

#if defined(__ARM_FP)
int __real_main(int argc, char **argv);

int __wrap_main(int argc, char **argv) {
    CPACR |= 0xF << 20;
    __asm volatile ("dsb; isb");
    return __real_main(argc, argv);
}
#endif
