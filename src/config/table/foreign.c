/* Directives of features that Redoubt does not have. They exist so that a config file of Redis or Valkey
 * loads. */
#include "config/table/groups.h"
#include "config/value_types.h"

/* Each value lives in a nameless static object, which only CONFIG GET and REWRITE read. */
#define ANY_BOOLEAN BOOLEAN((bool){false})
#define ANY_INTEGER(low, high) INTEGER((int){0}, low, high)
#define ANY_NATURAL INTEGER64((int64_t){0}, 0)
#define ANY_LIMIT INTEGER64((int64_t){0}, -1)
#define ANY_BYTES BYTES((size_t){0}, 0)
#define ANY_STRING STRING((char *){NULL})
#define ANY_WORDS FIELD(words_value, char *, (char *){NULL})
#define ANY_CHOICE(list) CHOICE((int){0}, list)

/* Later releases' directives stay out of CONFIG GET's patterns, which give those of Redis 7. */
#define OF_LATER_RELEASE .flags = (DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN)

static const Choice enable_choices[] = {
    {"no", 0},
    {"yes", 1},
    {"local", 2},
    {0},
};

static const Choice endpoint_choices[] = {
    {"ip", 0},
    {"hostname", 1},
    {"unknown-endpoint", 2},
    {0},
};

static const Choice oom_choices[] = {
    {"no", 0}, {"yes", 1}, {"relative", 2}, {"absolute", 3}, {0},
};

static const Choice propagation_choices[] = {
    {"ignore", 0},
    {"panic", 1},
    {"panic-on-replicas", 2},
    {0},
};

static const Choice sanitize_choices[] = {
    {"no", 0},
    {"yes", 1},
    {"clients", 2},
    {0},
};

static const Choice tls_client_choices[] = {
    {"no", 0},
    {"yes", 1},
    {"optional", 2},
    {0},
};

static const Directive unsupported_rows[] = {
    {"cluster-enabled", "no", ANY_BOOLEAN, .flags = DIRECTIVE_UNSUPPORTED | DIRECTIVE_IMMUTABLE,
     .summary = "Redoubt has no cluster mode"},
    {"tls-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_UNSUPPORTED,
     .summary = "Redoubt has no TLS; put a TLS proxy in front of it, as docs/encryption.md shows"},
    {"tls-replication", "no", ANY_BOOLEAN, .flags = DIRECTIVE_UNSUPPORTED,
     .summary = "Redoubt has no TLS; replicate through a TLS tunnel, as docs/encryption.md shows"},
    {"tls-cluster", "no", ANY_BOOLEAN, .flags = DIRECTIVE_UNSUPPORTED,
     .summary = "Redoubt has no TLS and no cluster mode"},
    {"rdma-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_UNSUPPORTED | DIRECTIVE_HIDDEN,
     .summary = "Redoubt has no RDMA"},
    {"import-mode", "no", ANY_BOOLEAN, .flags = DIRECTIVE_UNSUPPORTED | DIRECTIVE_HIDDEN,
     .summary = "a Redoubt primary always expires and evicts keys; to move data in, make it a replica"},
    {0},
};

const DirectiveGroup unsupported_directives = {"Refused unless off", unsupported_rows};

static const Directive ineffective_rows[] = {
    {"activedefrag", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-cycle-max", "25", ANY_INTEGER(1, 99), .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-cycle-min", "1", ANY_INTEGER(1, 99), .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-ignore-bytes", "100mb", ANY_BYTES, .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-max-scan-fields", "1000", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-threshold-lower", "10", ANY_INTEGER(0, 1000), .flags = DIRECTIVE_NO_EFFECT},
    {"active-defrag-threshold-upper", "100", ANY_INTEGER(0, 1000), .flags = DIRECTIVE_NO_EFFECT},
    {"always-show-logo", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"aof-disable-auto-gc", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"aof_rewrite_cpulist", "", ANY_STRING, .alias = "aof-rewrite-cpulist",
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE | DIRECTIVE_HIDDEN_ALIAS},
    {"bgsave_cpulist", "", ANY_STRING, .alias = "bgsave-cpulist",
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE | DIRECTIVE_HIDDEN_ALIAS},
    {"bio_cpulist", "", ANY_STRING, .alias = "bio-cpulist",
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE | DIRECTIVE_HIDDEN_ALIAS},
    {"server_cpulist", "", ANY_STRING, .alias = "server-cpulist",
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE | DIRECTIVE_HIDDEN_ALIAS},
    {"cluster-allow-pubsubshard-when-down", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-allow-reads-when-down", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-allow-replica-migration", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-bus-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-hostname", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-human-nodename", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-ip", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-announce-tls-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-config-file", "nodes.conf", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"cluster-link-sendbuf-limit", "0", ANY_BYTES, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-migration-barrier", "1", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-node-timeout", "15000", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-port", "0", ANY_INTEGER(0, UINT16_MAX), .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"cluster-preferred-endpoint-type", "ip", ANY_CHOICE(endpoint_choices), .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-replica-no-failover", "no", ANY_BOOLEAN, .alias = "cluster-slave-no-failover",
     .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-replica-validity-factor", "10", ANY_NATURAL, .alias = "cluster-slave-validity-factor",
     .flags = DIRECTIVE_NO_EFFECT},
    {"cluster-require-full-coverage", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"crash-memcheck-enabled", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"dynamic-hz", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"enable-module-command", "no", ANY_CHOICE(enable_choices),
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"ignore-warnings", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"io-threads", "1", ANY_INTEGER(1, 256), .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"io-threads-do-reads", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"jemalloc-bg-thread", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"list-compress-depth", "0", ANY_INTEGER(0, INT_MAX), .flags = DIRECTIVE_NO_EFFECT},
    {"locale-collate", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"oom-score-adj", "no", ANY_CHOICE(oom_choices), .flags = DIRECTIVE_NO_EFFECT},
    {"oom-score-adj-values", "0 200 800", .type = &three_integers_value, .field = (int[3]){0},
     RANGE(-2000, 2000), .flags = DIRECTIVE_NO_EFFECT},
    {"proc-title-template", "{title} {listen-addr} {server-mode}", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"propagation-error-behavior", "ignore", ANY_CHOICE(propagation_choices), .flags = DIRECTIVE_NO_EFFECT},
    {"replica-ignore-disk-write-errors", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"sanitize-dump-payload", "no", ANY_CHOICE(sanitize_choices), .flags = DIRECTIVE_NO_EFFECT},
    {"set-proc-title", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"socket-mark-id", "0", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_IMMUTABLE},
    {"tls-auth-clients", "yes", ANY_CHOICE(tls_client_choices), .flags = DIRECTIVE_NO_EFFECT},
    {"tls-ca-cert-dir", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-ca-cert-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-cert-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-ciphers", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-ciphersuites", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-client-cert-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-client-key-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-client-key-file-pass", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_SECRET},
    {"tls-dh-params-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-key-file", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-key-file-pass", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_SECRET},
    {"tls-prefer-server-ciphers", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-protocols", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-session-cache-size", "20480", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-session-cache-timeout", "300", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT},
    {"tls-session-caching", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT},
    {"loading-process-events-interval-bytes", "2mb", ANY_BYTES,
     .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"use-exit-on-panic", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"watchdog-period", "0", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"gopher-enabled", "no", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"list-max-ziplist-entries", "512", ANY_NATURAL, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"list-max-ziplist-value", "64", ANY_BYTES, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"lua-replicate-commands", "yes", ANY_BOOLEAN, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN},
    {"availability-zone", "", ANY_STRING, OF_LATER_RELEASE},
    {"dual-channel-replication-enabled", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"extended-redis-compatibility", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"hide-user-data-from-log", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"max-new-connections-per-cycle", "10", ANY_NATURAL, OF_LATER_RELEASE},
    {"max-new-tls-connections-per-cycle", "1", ANY_NATURAL, OF_LATER_RELEASE},
    {"active-defrag-cycle-us", "500", ANY_NATURAL, OF_LATER_RELEASE},
    {"aof-load-corrupt-tail-max-size", "0", ANY_BYTES, OF_LATER_RELEASE},
    {"array-slice-size", "4096", ANY_NATURAL, OF_LATER_RELEASE},
    {"array-sparse-kmax", "10", ANY_NATURAL, OF_LATER_RELEASE},
    {"array-sparse-kmin", "5", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-announce-client-ipv4", "", ANY_STRING, OF_LATER_RELEASE},
    {"cluster-announce-client-ipv6", "", ANY_STRING, OF_LATER_RELEASE},
    {"cluster-announce-client-port", "0", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-announce-client-tls-port", "0", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-blacklist-ttl", "60", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-compatibility-sample-ratio", "0", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-config-save-behavior", "sync", ANY_STRING, OF_LATER_RELEASE},
    {"cluster-databases", "1", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-manual-failover-timeout", "5000", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-ping-interval", "0", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-slot-migration-handoff-max-lag-bytes", "1mb", ANY_BYTES, OF_LATER_RELEASE},
    {"cluster-slot-migration-log-max-len", "1000", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-slot-migration-write-pause-timeout", "10000", ANY_NATURAL, OF_LATER_RELEASE},
    {"cluster-slot-stats-enabled", "no", ANY_WORDS, OF_LATER_RELEASE},
    {"commandlog-large-reply-max-len", "128", ANY_NATURAL, OF_LATER_RELEASE},
    {"commandlog-large-request-max-len", "128", ANY_NATURAL, OF_LATER_RELEASE},
    {"commandlog-reply-larger-than", "1048576", ANY_STRING, OF_LATER_RELEASE},
    {"commandlog-request-larger-than", "1048576", ANY_STRING, OF_LATER_RELEASE},
    {"debug-context", "", ANY_STRING, OF_LATER_RELEASE},
    {"enable-debug-assert", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"io-threads-always-active", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"key-memory-histograms", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"log-format", "legacy", ANY_STRING, OF_LATER_RELEASE},
    {"log-timestamp-format", "legacy", ANY_STRING, OF_LATER_RELEASE},
    {"lookahead", "16", ANY_NATURAL, OF_LATER_RELEASE},
    {"min-io-threads-avoid-copy-reply", "7", ANY_NATURAL, OF_LATER_RELEASE},
    {"min-string-size-avoid-copy-reply", "16384", ANY_BYTES, OF_LATER_RELEASE},
    {"min-string-size-avoid-copy-reply-threaded", "65536", ANY_BYTES, OF_LATER_RELEASE},
    {"mptcp", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"prefetch-batch-max-size", "16", ANY_NATURAL, OF_LATER_RELEASE},
    {"rdb-version-check", "strict", ANY_STRING, OF_LATER_RELEASE},
    {"rdma-bind", "", ANY_WORDS, OF_LATER_RELEASE},
    {"rdma-completion-vector", "-1", ANY_LIMIT, OF_LATER_RELEASE},
    {"rdma-rx-size", "1048576", ANY_BYTES, OF_LATER_RELEASE},
    {"repl-mptcp", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"repl-rdb-channel", "yes", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"replica-full-sync-buffer-limit", "0", ANY_BYTES, OF_LATER_RELEASE},
    {"slot-migration-max-failover-repl-bytes", "0", ANY_STRING, OF_LATER_RELEASE},
    {"slowlog-entry-max-argc", "32", ANY_NATURAL, OF_LATER_RELEASE},
    {"slowlog-entry-max-string-len", "128", ANY_NATURAL, OF_LATER_RELEASE},
    {"tls-auth-clients-user", "off", ANY_STRING, OF_LATER_RELEASE},
    {"tls-auto-reload-interval", "0", ANY_NATURAL, OF_LATER_RELEASE},
    {"vset-force-single-threaded-execution", "no", ANY_BOOLEAN, OF_LATER_RELEASE},
    {"hash-seed", "", ANY_STRING, .flags = DIRECTIVE_NO_EFFECT | DIRECTIVE_HIDDEN | DIRECTIVE_SECRET},
    {0},
};

const DirectiveGroup ineffective_directives = {"Accepted without effect", ineffective_rows};
