/* All that must hold of the log and the gate at the end of a turn of the loop. */
#pragma once

/* Aborts if something does not. It is too slow for the product, and does nothing unless the environment has
 * REDOUBT_CHECK_INVARIANTS, as it does in the tests and the simulator. */
void aofCheckInvariants(void);
