/* The allocator's upkeep: preparing memory, compacting it, giving it back, and joining its huge pages. */
#pragma once

void memoryUpkeepInit(void);
void memoryCron(void);
