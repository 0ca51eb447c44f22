with_server {} {
    proc add_sicily {} {
        r DEL sicily
        r GEOADD sicily 13.361389 38.115556 Palermo 15.087269 37.502669 Catania
    }

    test "places have Redis's scores, hashes and distances" {
        assert_equal 2 [add_sicily]
        assert_equal 3479099956230698 [r ZSCORE sicily Palermo]
        assert_equal {sqc8b49rny0 {}} [r GEOHASH sicily Palermo Rome]
        assert_equal {{13.36138933897018433 38.11555639549629859} {}} [r GEOPOS sicily Palermo Rome]
        assert_equal 166274.1516 [r GEODIST sicily Palermo Catania]
        assert_equal 103.3182 [r GEODIST sicily Palermo Catania MI]
    }

    test "GEOADD checks every place before it adds one" {
        add_sicily
        assert_error "ERR invalid longitude,latitude pair 1.000000,86.000000" {r GEOADD sicily 1 1 a 1 86 b}
        assert_equal 1 [r GEOADD sicily XX CH 1 1 Palermo 1 1 a]
        assert_equal 2 [r ZCARD sicily]
    }

    test "searches sort, limit and describe their results" {
        add_sicily
        assert_equal {{Palermo 190.4424} {Catania 56.4413}} [r GEORADIUS sicily 15 37 200 km WITHDIST DESC]
        assert_equal Catania [r GEOSEARCH sicily FROMLONLAT 15 37 BYBOX 400 400 km COUNT 1]
        assert_equal {{Palermo 3479099956230698}} [r GEORADIUSBYMEMBER_RO sicily Palermo 0 m WITHHASH]
        assert_equal 1 [llength [r GEORADIUS_RO sicily 15 37 900 km COUNT 1 ANY]]
        assert_error "ERR could not decode*" {r GEOSEARCH sicily FROMMEMBER Rome BYRADIUS 1 m}
        assert_error "ERR syntax error" {r GEORADIUS_RO sicily 15 37 1 m STORE near}
    }

    test "searches store places or distances" {
        add_sicily
        assert_equal 2 [r GEOSEARCHSTORE near sicily FROMLONLAT 15 37 BYRADIUS 200 km STOREDIST]
        assert_match {Catania 56.441* Palermo 190.442*} [r ZRANGE near 0 -1 WITHSCORES]
        assert_equal 1 [r GEORADIUS sicily 15 37 100 km STORE near]
        assert_equal [r GEOPOS sicily Catania] [r GEOPOS near Catania]
        assert_equal {0 0} [list [r GEORADIUS sicily 0 0 1 km STORE near] [r EXISTS near]]
    }

    test "a search crosses the date line and the pole" {
        r GEOADD edge 179.99 0 west -179.99 0 east 180 0 on 0 85 near 179 85 far
        assert_equal {east on west} [lsort [r GEORADIUS edge -179.999 0 5 km]]
        assert_equal {near far} [r GEORADIUS edge 0 85 1200 km ASC]
    }
}
