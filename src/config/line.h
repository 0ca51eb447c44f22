/* One line of a config file. */
#pragma once

#include "config/words.h"

/* Gives the directive's name and values, and the trailing comment if there is one. Fails on a bad quote. */
bool configSplitLine(Slice line, Words *words, Slice *comment);
