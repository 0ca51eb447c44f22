#pragma once

#include "aof/append/flush.h"
