/* The storage of every setting. configSetDefaults() gives them their first values. */
#include "config/settings/access.h"
#include "config/settings/aof.h"
#include "config/settings/encoding.h"
#include "config/settings/log.h"
#include "config/settings/memory.h"
#include "config/settings/monitor.h"
#include "config/settings/net.h"
#include "config/settings/pubsub.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "config/settings/script.h"
#include "config/settings/server.h"

AccessSettings access_settings;
AofSettings aof_settings;
EncodingSettings encoding_settings;
LogSettings log_settings;
MemorySettings memory_settings;
MonitorSettings monitor_settings;
NetSettings net_settings;
PubsubSettings pubsub_settings;
RdbSettings rdb_settings;
ReplSettings repl_settings;
ScriptSettings script_settings;
ServerSettings server_settings;
