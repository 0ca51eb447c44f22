/* Watches the commands of a recorded server, and records when a client first learns of a version of the data.
 *
 * - The reply to a command that changed the data acknowledges the version that it made.
 * - The reply to another data command shows the last change to its key, or without a key the newest version.
 *   An error shows nothing, but for WRONGTYPE from a command with one key.
 * - A message to a subscriber shows the newest version.
 *
 * The scenario speaks through ECHO "simulator: WORDS". promise.h lists the words that are recorded for the
 * checker, and these act at once:
 *
 *   fault KIND CALL N ...   Plans faults: see faults.h.
 *   kill                    A signal from outside could fall between a call and its record.
 *   syncs stall|go-on       Makes a sync outlast what clients do meanwhile, however slow the machine is.
 *   once-on NAME            Says "promise-all NAME" in the turn in which INFO could first show aof_state:on.
 *
 * Everything here runs on the loop's thread. */
#pragma once

#include "recording.h"

/* Call when the data has been loaded. */
void witnessStart(Recording *recording);

/* Call after each turn of the loop. */
void witnessEndTurn(void);

/* Call with the recording locked, as soon as the bytes have left. */
void witnessNoteSend(int fd, Slice bytes);
