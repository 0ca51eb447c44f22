# Choosing connections in CLIENT LIST and CLIENT KILL, and what their lines count.

proc listed_names {args} {
    lmap {- name} [regexp -all -inline { name=(\S*)} [r CLIENT LIST {*}$args]] {set name}
}

proc client_field {id name} {
    lindex [regexp -inline " $name=(\\S*)" [r CLIENT LIST ID $id]] 1
}

with_server {} {
    r CLIENT SETNAME admin
    set worker [connect]
    $worker pipeline {{CLIENT SETNAME worker} {SELECT 2} {CLIENT SETINFO LIB-NAME queue} {CLIENT CAPA redirect other}}
    set listener [connect]
    set listener_id [$listener CLIENT ID]
    $listener pipeline {{CLIENT SETNAME listener} {CLIENT SETINFO LIB-VER 2} {SUBSCRIBE news}}

    foreach {criteria names} [list \
        {NAME worker} worker  {NOT-NAME worker} {admin listener}  {DB 2} worker  {NOT-DB 2 SKIPME yes} listener \
        {LIB-NAME queue} worker  {LIB-VER 2} listener  {NOT-LIB-VER 2 NOT-LIB-NAME queue} admin  {LIB-NAME {}} {} \
        {FLAGS P} listener  {FLAGS PN} {}  {NOT-FLAGS N} listener  {CAPA r} worker  {NOT-CAPA r TYPE normal} admin \
        {TYPE primary} {}  {NOT-TYPE pubsub USER default} {admin worker}  {NOT-USER default} {} \
        {IP 127.0.0.1 DB 2} worker  {IP 127.0.0} {}  {MAXAGE 100000} {}  {IDLE 100000} {} \
        [list ID 99999 $listener_id TYPE pubsub] listener  [list NOT-ID $listener_id 99999] {admin worker} \
    ] {
        test "CLIENT LIST $criteria" {
            assert_equal $names [listed_names {*}$criteria]
        }
    }

    test "a bad criterion closes nobody" {
        assert_error "ERR DB number*" {r CLIENT KILL NAME worker DB 99}
        assert_error "ERR Unknown flags*" {r CLIENT KILL NOT-FLAGS ?}
        assert_error "ERR maxage should be*" {r CLIENT KILL MAXAGE 0}
        assert_error "ERR syntax error" {r CLIENT KILL NOT-ID 99999 NAME}
        assert_equal {admin worker listener} [listed_names]
    }

    test "a line counts the watched keys, bytes and commands, and INFO the watchers and subscribers" {
        set counted [connect]
        set id [$counted CLIENT ID]
        $counted WATCH a b a
        set received [string length [encode_command CLIENT ID][encode_command WATCH a b a]]
        assert_equal [list 2 $received [string length ":$id\r\n+OK\r\n"] 2] \
            [lmap name {watch tot-net-in tot-net-out tot-cmds} {client_field $id $name}]
        assert_equal {1 2 1} [lmap name {watching_clients total_watched_keys pubsub_clients} {info_field $name}]
        $counted UNWATCH
        assert_equal {0 0} [list [client_field $id watch] [info_field watching_clients]]
    }

    test "CLIENT KILL takes the same criteria, and spares its caller" {
        wait_for {"listener" in [listed_names IDLE 1]}
        assert_equal 1 [r CLIENT KILL MAXAGE 1 NOT-NAME worker NOT-FLAGS N]
        $listener wait_closed
        assert_equal 0 [r CLIENT KILL NAME admin]
    }
}
