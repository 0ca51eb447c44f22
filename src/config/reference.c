/* The directive reference, printed from the table. */
#include "config/directive.h"

static void printName(FILE *output, const Directive *directive) {
    fprintf(output, "`%s`", directive->name);
    if (directive->alias != NULL) {
        fprintf(output, " (`%s`)", directive->alias);
    }
}

static void printValues(FILE *output, const Directive *directive) {
    if (directive->choices == NULL) {
        fputs(directive->type->syntax, output);
        return;
    }
    for (const Choice *choice = directive->choices; choice->name != NULL; choice++) {
        fprintf(output, "%s%s", choice == directive->choices ? "" : ", ", choice->name);
    }
}

static const char *liveness(const Directive *directive) {
    if (directive->flags & DIRECTIVE_PROTECTED) {
        return "protected";
    }
    return directive->flags & DIRECTIVE_IMMUTABLE ? "no" : "yes";
}

static void printTable(FILE *output, const Directive *directive) {
    fputs("| directive | values | default | CONFIG SET | meaning |\n|---|---|---|---|---|\n", output);
    for (; directive->name != NULL; directive++) {
        fputs("| ", output);
        printName(output, directive);
        fputs(" | ", output);
        printValues(output, directive);
        fputs(" | ", output);
        if (directive->default_value != NULL && directive->default_value[0] != '\0') {
            fprintf(output, "`%s`", directive->default_value);
        }
        fprintf(output, " | %s | %s |\n", liveness(directive), directive->summary);
    }
}

static void printRefusals(FILE *output, const Directive *directive) {
    for (; directive->name != NULL; directive++) {
        fprintf(output, "- `%s` must be `%s`: %s.\n", directive->name, directive->default_value,
                directive->summary);
    }
}

static void printNames(FILE *output, const Directive *directive) {
    for (; directive->name != NULL; directive++) {
        printName(output, directive);
        fputs(directive[1].name != NULL ? ",\n" : ".\n", output);
    }
}

void configPrintReference(FILE *output) {
    for (const DirectiveGroup *const *group = directive_groups; *group != NULL; group++) {
        const Directive *first = (*group)->directives;
        fprintf(output, "\n## %s\n\n", (*group)->title);
        if (first->flags & DIRECTIVE_NO_EFFECT) {
            printNames(output, first);
        } else if (first->flags & DIRECTIVE_UNSUPPORTED) {
            printRefusals(output, first);
        } else {
            printTable(output, first);
        }
    }
}
