/* Turns the bytes that clients send into commands. The requests of several clients share a lookahead. */
#pragma once

void serveInit(void);

/* Runs what has been gathered. Call it when the ready sockets have been read. */
void serveGathered(void);
