/* Gathers every family of commands into the table. */
#pragma once

void commandsRegisterAll(void);
