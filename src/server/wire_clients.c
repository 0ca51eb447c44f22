/* Listeners, the dispatcher, channels and client-side caching. */
#include "config/config.h"
#include "dispatch/blocking.h"
#include "dispatch/guard.h"
#include "dispatch/propagate.h"
#include "dispatch/reply_limit.h"
#include "dispatch/serve.h"
#include "dispatch/transaction.h"
#include "limits/client_eviction.h"
#include "limits/maxclients.h"
#include "net/listener.h"
#include "pubsub/channels.h"
#include "pubsub/notify.h"
#include "pubsub/tracking.h"
#include "server/wire.h"

bool wireClients(void) {
    serveInit();
    guardInit();
    propagateInit();
    transactionInit();
    blockInit();
    replyLimitInit();
    clientEvictionInit();
    pubsubInit();
    trackingInit();
    notifyApplySettings();
    configOnChange("notify-keyspace-events", notifyApplySettings);
    configOnRefusableChange("maxclients", &maxclients_change);
    configOnRefusableChange("bind", &listeners_change);
    configOnRefusableChange("port", &listeners_change);
    return maxclientsFit();
}
