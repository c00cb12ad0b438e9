# A board for MicroPython's QEMU port. CPU is m0 (armv6m, soft float) or m4 (armv7emsp).
QEMU_ARCH = arm
QEMU_MACHINE = mps2-an385
LDSCRIPT = $(BOARD_DIR)/pod.ld
MICROPY_VFS_LFS2 = 1
FROZEN_MANIFEST =
# About what a Pico W has left for Python.
MICROPY_HEAP_SIZE = 196608

CFLAGS += -mthumb -DQEMU_SOC_MPS2 -I$(BOARD_DIR) -DMP_CONFIGFILE='"podconfig.h"'
LDFLAGS += -Wl,--wrap=mp_hal_stdio_poll
vpath pod%.c $(BOARD_DIR)
SRC_BOARD_O = podhal.o shared/runtime/gchelper_native.o

ifeq ($(CPU),m4)
CFLAGS += -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard -DMICROPY_HW_MCU_NAME='"Cortex-M4F"'
LDFLAGS += -Wl,--wrap=main
SRC_BOARD_O += shared/runtime/gchelper_thumb2.o
else
CFLAGS += -mcpu=cortex-m0plus -mfloat-abi=soft -DMICROPY_HW_MCU_NAME='"Cortex-M0+"'
SRC_BOARD_O += shared/runtime/gchelper_thumb1.o
endif

ifdef FLASHABLE
SRC_BOARD_O += podboot.o
LDFLAGS += $(addprefix -Xlinker --wrap=,mp_init exit mp_event_wait_ms mp_hal_delay_ms mp_hal_stdin_rx_chr)
endif
