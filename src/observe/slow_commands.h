/* Hands the commands that took long to the slow log and the latency monitor. */
#pragma once

void slowCommandsApplySettings(void);
