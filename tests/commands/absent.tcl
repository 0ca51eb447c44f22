# A command of a feature that Redoubt lacks is refused with the feature's name.

with_server {} {
    foreach {command feature} {
        {ARSET a 0 x} arrays {vadd v VALUES 1 1 x} {vector sets} {HOTKEYS GET} HOTKEYS
        {COMMANDLOG LEN slow} COMMANDLOG* {CLUSTERSCAN 0} {cluster mode} {JSON.GET k} modules
    } {
        test "[lindex $command 0] is refused by name" {
            assert_error "ERR unknown command '[lindex $command 0]': Redoubt has no $feature" {r {*}$command}
        }
    }
}
