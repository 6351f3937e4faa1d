/* R looks for this name when it loads the package. The routines are registered from Rust. */
#include <R_ext/Rdynload.h>

void R_init_foxrel_extendr(DllInfo *dll);

void R_init_foxrel(DllInfo *dll) {
    R_init_foxrel_extendr(dll);
}
