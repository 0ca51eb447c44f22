/* Prints the body of docs/directives.md. */
#include <stdio.h>

#include "config/config.h"

int main(void) {
    configPrintReference(stdout);
    return 0;
}
