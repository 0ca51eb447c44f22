/* Whether this server is a primary or a replica, and what its clients may do because of that. */
#pragma once

#include "repl/replica/upstream.h"

/* Takes the role that the configuration gives, before any data is loaded. */
void roleInit(void);

/* Once it is loaded: takes up the place that the file recorded, and connects to the primary. */
void roleResume(void);

bool roleIsReplica(void);

/* False, with nothing changed, if that is no address. `on_promotion` is NULL except in a failover. */
bool roleFollow(Slice host, int port, PromotionListener *on_promotion);
void rolePromote(void);

/* Follows a change of the settings that refuse commands, or let a replica change its data. */
void roleApplySettings(void);
