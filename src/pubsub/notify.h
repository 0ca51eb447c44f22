/* Keyspace notifications: the store's key events, published to the __keyspace@ and __keyevent@ channels. */
#pragma once

/* Listens to the store if notify-keyspace-events asks for anything, and else stops. */
void notifyApplySettings(void);
