/* Code, heap and stack share the MPS2's first 4 MiB. Its PSRAM stays free for the virtual flash. */
MEMORY { RAM : ORIGIN = 0, LENGTH = 4M }
_estack = ORIGIN(RAM) + LENGTH(RAM);

SECTIONS {
  .text : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) } > RAM
  .ARM.exidx : { *(.ARM.exidx*) } > RAM
  .data : ALIGN(4) { _sidata = .; _sdata = .; *(.data*) . = ALIGN(4); _edata = .; } > RAM
  .bss : ALIGN(4) { _sbss = .; *(.bss*) *(COMMON) . = ALIGN(4); _ebss = .; } > RAM
}
