/* The store's upkeep: active expiry, table resizing, and sharing pages with a child. */
#pragma once

void keyspaceUpkeepInit(void);
void databasesCron(void);
