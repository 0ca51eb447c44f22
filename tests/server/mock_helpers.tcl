# Servers on the system of mock_system.c.

proc mock_environment {} {
    set ::mocks [temp_dir]
    dict create LD_PRELOAD [file normalize $::build/tests/server/mock_system.so] MOCK_SYSTEM $::mocks
}

proc start_mocked {directives} {
    start_server $directives -env [mock_environment]
}

proc mock {name} {
    write_file $::mocks/$name ""
}
