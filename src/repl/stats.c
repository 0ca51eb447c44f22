#include "repl/stats.h"

ReplStats repl_stats;
