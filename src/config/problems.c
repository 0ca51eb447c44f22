#include "config/problems.h"

#define OMISSION "More problems follow."

void problemsAdd(ConfigProblems *problems, const char *text) {
    if (problems->is_full) {
        return;
    }
    char *report = problems->report->text;
    size_t room = sizeof problems->report->text - sizeof("\n" OMISSION);
    if (problems->count++ == 0) {
        snprintf(report, room, "%s", text);
        return;
    }
    size_t used = strlen(report);
    problems->is_full = used + 1 + strlen(text) >= room;
    snprintf(report + used, sizeof problems->report->text - used, "\n%s",
             problems->is_full ? OMISSION : text);
}
