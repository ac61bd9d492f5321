/*
 * Clearing and copying whole pages, 16 bytes an instruction. The SSE register that this borrows
 * belongs to the user, and is put back.
 */
#include "lib/layout.h"

#define BYTES_PER_ROUND 512

.macro function name
    .globl \name
    .type \name, @function
\name:
    .cfi_startproc
    sub $16, %esp
    .cfi_adjust_cfa_offset 16
    movups %xmm0, (%esp)
    mov 20(%esp), %eax
    lea PAGE_SIZE(%eax), %ecx
.endm

.macro end name
    movups (%esp), %xmm0
    add $16, %esp
    .cfi_adjust_cfa_offset -16
    ret
    .cfi_endproc
    .size \name, . - \name
.endm

    .cfi_sections .debug_frame
    .text

/* void page_clear(void *page) */
function page_clear
    xorps %xmm0, %xmm0
1:  .set offset, 0
    .rept BYTES_PER_ROUND / 16
    movaps %xmm0, offset(%eax)
    .set offset, offset + 16
    .endr
    add $BYTES_PER_ROUND, %eax
    cmp %eax, %ecx
    jne 1b
end page_clear

/* void page_copy(void *destination, const void *source) */
function page_copy
    mov 24(%esp), %edx
1:  .set offset, 0
    .rept BYTES_PER_ROUND / 16
    movaps offset(%edx), %xmm0
    movups %xmm0, offset(%eax)
    .set offset, offset + 16
    .endr
    add $BYTES_PER_ROUND, %edx
    add $BYTES_PER_ROUND, %eax
    cmp %eax, %ecx
    jne 1b
end page_copy

    .section .note.GNU-stack, "", @progbits
