/* Directives of connections, and of what clients may do and hear. */
#include "config/settings/access.h"
#include "config/settings/net.h"
#include "config/settings/pubsub.h"
#include "config/settings/script.h"
#include "config/table/groups.h"
#include "config/value_types.h"

static const Choice enable_choices[] = {
    {"no", ENABLE_NO},
    {"yes", ENABLE_YES},
    {"local", ENABLE_LOCAL},
    {0},
};

static const Choice channel_choices[] = {
    {"allchannels", PUBSUB_DEFAULT_ALLCHANNELS},
    {"resetchannels", PUBSUB_DEFAULT_RESETCHANNELS},
    {0},
};

static const Directive net_rows[] = {
    {"bind", "127.0.0.1 -::1", FIELD(bind_value, BindAddresses, net_settings.bind),
     .summary =
         "The addresses to listen on. `*` and `::*` mean all, and a leading `-` lets an address be missing."},
    {"bind-source-addr", "", STRING(net_settings.bind_source_addr),
     .summary = "The local address of outgoing connections."},
    {"port", "6379", INTEGER(net_settings.port, 0, UINT16_MAX), .summary = "The TCP port. 0 turns TCP off."},
    {"tcp-backlog", "511", NATURAL(net_settings.tcp_backlog), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "How many connections may wait to be accepted."},
    {"tcp-keepalive", "300", NATURAL(net_settings.tcp_keepalive),
     .summary = "Seconds of silence before TCP probes a peer. 0 turns probes off."},
    {"unixsocket", "", STRING(net_settings.unixsocket), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The path of a unix socket to listen on."},
    {"unixsocketperm", "0", FIELD(octal_value, unsigned, net_settings.unixsocketperm), RANGE(0, 0777),
     .flags = DIRECTIVE_IMMUTABLE, .summary = "That socket's permissions. 0 leaves them to the umask."},
    {"unixsocketgroup", "", STRING(net_settings.unixsocketgroup), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The group that is to own that socket."},
    {"protected-mode", "yes", BOOLEAN(net_settings.protected_mode),
     .summary = "Refuse other machines while the default user has no password."},
    {"timeout", "0", NATURAL(net_settings.timeout),
     .summary = "Seconds after which an idle client is closed. 0 means never."},
    {"maxclients", "10000", FIELD(count_value, size_t, net_settings.maxclients), RANGE(1, UINT32_MAX),
     .summary = "How many clients may be connected."},
    {"proto-max-bulk-len", "512mb", BYTES(net_settings.proto_max_bulk_len, 1 << 20),
     .summary = "The longest argument, and the longest string value."},
    {"client-query-buffer-limit", "1gb", BYTES(net_settings.client_query_buffer_limit, 1 << 20),
     .summary = "The most unprocessed input that one client may have."},
    {"client-output-buffer-limit", "normal 0 0 0 replica 256mb 64mb 60 pubsub 32mb 8mb 60",
     .type = &output_limits_value, .field = net_settings.client_output_buffer_limit,
     .summary = "For each class of client, the unsent output that closes it: at once, or after that many "
                "seconds above the soft limit."},
    {0},
};

const DirectiveGroup net_directives = {"Network", net_rows};

static const Directive access_rows[] = {
    {"requirepass", "", BINARY(access_settings.requirepass), .flags = DIRECTIVE_SECRET,
     .summary = "The password of the default user."},
    {"aclfile", "", STRING(access_settings.aclfile), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "A file of users, for start-up, ACL LOAD and ACL SAVE."},
    {"acllog-max-len", "128", COUNT(access_settings.acllog_max_len),
     .summary = "How many entries ACL LOG keeps."},
    {"acl-pubsub-default", "resetchannels", CHOICE(access_settings.acl_pubsub_default, channel_choices),
     .summary = "The channels that a new user may use."},
    {"enable-protected-configs", "no", CHOICE(access_settings.enable_protected_configs, enable_choices),
     .flags = DIRECTIVE_IMMUTABLE, .summary = "Who may change `dir` and `dbfilename` with CONFIG SET."},
    {"enable-debug-command", "no", CHOICE(access_settings.enable_debug_command, enable_choices),
     .flags = DIRECTIVE_IMMUTABLE, .summary = "Who may run DEBUG."},
    {0},
};

const DirectiveGroup access_directives = {"Access", access_rows};

static const Directive pubsub_rows[] = {
    {"notify-keyspace-events", "", FIELD(notify_value, unsigned, pubsub_settings.notify_keyspace_events),
     .ineffective_bits = ~(NOTIFY_FIRST_ABSENT - 1U),
     .summary = "The classes of key event that are published."},
    {"tracking-table-max-keys", "1000000", COUNT(pubsub_settings.tracking_table_max_keys),
     .summary = "How many keys CLIENT TRACKING remembers. 0 means no limit."},
    {0},
};

const DirectiveGroup pubsub_directives = {"Notifications", pubsub_rows};

static const Directive script_rows[] = {
    {"busy-reply-threshold", "5000", INTEGER64(script_settings.busy_reply_threshold, 0),
     .alias = "lua-time-limit",
     .summary = "Milliseconds after which a running script makes others get `-BUSY`. 0 means never."},
    {"lua-enable-deprecated-api", "yes", BOOLEAN(script_settings.lua_enable_deprecated_api),
     .alias = "lua-enable-insecure-api",
     .flags = DIRECTIVE_IMMUTABLE | DIRECTIVE_HIDDEN | DIRECTIVE_HIDDEN_ALIAS,
     .summary = "Give scripts `getfenv` and `setfenv`."},
    {"script-max-memory", "512mb", BYTES(script_settings.script_max_memory, 0),
     .summary = "The memory that one call of a script may take. 0 means no limit."},
    {"eval-cache-max-memory", "64mb", BYTES(script_settings.eval_cache_max_memory, 0),
     .summary = "The memory of the scripts that only EVAL has cached, past which the least recently used go. "
                "0 means no limit."},
    {0},
};

const DirectiveGroup script_directives = {"Scripts", script_rows};
