/* Wiring: each function hands some rooms their callbacks for calls upwards, and ties their directives to
 * what puts them into effect. It decides nothing itself. One that returns false has logged why the server
 * cannot start. */
#pragma once

#include <stdbool.h>

bool wireAccess(void);
bool wireClients(void);
void wireObservers(void);
void wireMemory(void);
void wireAof(void);
void wireSnapshots(void);
void wireReplication(void);
