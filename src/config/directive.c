#include "config/directive.h"

#include "config/words.h"
#include "os/log.h"

static const Directive *directives[DIRECTIVES_MAX];
static size_t directive_count;

/* Each default as CONFIG GET spells it: "64mb" becomes "67108864". */
static Buffer formatted_defaults[DIRECTIVES_MAX];

bool configFail(ConfigError *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof(error->text), format, arguments);
    va_end(arguments);
    return false;
}

static void collectDirectives(void) {
    for (const DirectiveGroup *const *group = directive_groups; *group != NULL; group++) {
        for (const Directive *directive = (*group)->directives; directive->name != NULL; directive++) {
            if (directive_count == DIRECTIVES_MAX) {
                serverPanic("There are more directives than DIRECTIVES_MAX");
            }
            directives[directive_count++] = directive;
        }
    }
}

size_t directiveCount(void) {
    if (directive_count == 0) {
        collectDirectives();
    }
    return directive_count;
}

const Directive *directiveAt(size_t index) {
    return directives[index];
}

size_t directiveIndex(const Directive *directive) {
    size_t index = 0;
    while (directives[index] != directive) {
        index++;
    }
    return index;
}

const Directive *directiveFind(Slice name) {
    for (size_t i = 0; i < directiveCount(); i++) {
        const Directive *directive = directives[i];
        if (sliceIs(name, directive->name) || (directive->alias != NULL && sliceIs(name, directive->alias))) {
            return directive;
        }
    }
    return NULL;
}

bool directiveNameIsSecret(Slice name) {
    const Directive *directive = directiveFind(name);
    return directive != NULL && (directive->flags & DIRECTIVE_SECRET);
}

bool directiveSetWords(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    if (directive->type->takes_several_words && count <= 1) {
        return directiveSetText(directive, count == 1 ? words[0] : SLICE(""), error);
    }
    if (count == 0 || (count > 1 && !directive->type->takes_several_words)) {
        return configFail(error, "wrong number of arguments");
    }
    if ((directive->flags & DIRECTIVE_UNSUPPORTED) && !sliceIs(words[0], directive->default_value)) {
        return configFail(error, "%s", directive->summary);
    }
    return directive->type->parse(directive, words, count, error);
}

bool directiveSetText(const Directive *directive, Slice text, ConfigError *error) {
    enum {
        LIST_LENGTH_MAX = 64 * 1024
    };
    if (!directive->type->takes_several_words) {
        return directiveSetWords(directive, &text, 1, error);
    }
    if (text.length > LIST_LENGTH_MAX) {
        return configFail(error, "argument must be at most %d bytes long", LIST_LENGTH_MAX);
    }
    Words words = {0};
    bool is_set = wordsSplit(&text, (SplitRules){.pasted_spaces = true}, &words)
                      ? directive->type->parse(directive, words.items, words.count, error)
                      : configFail(error, "unbalanced quotes");
    wordsFree(&words);
    return is_set;
}

bool directiveHasValue(const Directive *directive, Slice text) {
    Buffer value = {0};
    directive->type->format(directive, &value);
    bool is_same = sliceEquals(bufferSlice(&value), text);
    bufferFree(&value);
    return is_same;
}

bool directiveIsDefault(const Directive *directive) {
    return directive->default_value != NULL &&
           directiveHasValue(directive, bufferSlice(&formatted_defaults[directiveIndex(directive)]));
}

void directiveSetAllDefaults(void) {
    for (size_t i = 0; i < directiveCount(); i++) {
        const Directive *directive = directives[i];
        if (directive->default_value == NULL) {
            continue;
        }
        ConfigError error;
        if (!directiveSetText(directive, sliceOf(directive->default_value), &error)) {
            serverPanic("The default of %s is not valid: %s", directive->name, error.text);
        }
        formatted_defaults[i].length = 0;
        directive->type->format(directive, &formatted_defaults[i]);
    }
}

bool directiveNameIneffective(const Directive *directive, Buffer *text) {
    if (directive->flags & DIRECTIVE_NO_EFFECT) {
        bufferAppendText(text, directive->name);
        return true;
    }
    unsigned bits =
        directive->ineffective_bits != 0 ? *(unsigned *)directive->field & directive->ineffective_bits : 0;
    if (bits != 0) {
        Directive part = *directive;
        part.field = &bits;
        bufferPrintf(text, "%s ", directive->name);
        part.type->format(&part, text);
    }
    return bits != 0;
}
