#include "check.h"
#include "sha/sha.h"

static void checkDigests(Slice message, const char *expected_sha1, const char *expected_sha256) {
    char hex[SHA256_HEX_LENGTH + 1];
    sha1Hex(message, hex);
    CHECK_STRING(hex, expected_sha1);
    sha256Hex(message, hex);
    CHECK_STRING(hex, expected_sha256);
}

/* The digests are those of sha1sum and sha256sum. The lengths lie on each side of the padding's limits. */
static void digestsMatchAtEveryKindOfPadding(void) {
    static char bytes[1000];
    memset(bytes, 0xe9, sizeof(bytes));
    checkDigests((Slice){bytes, 0}, "da39a3ee5e6b4b0d3255bfef95601890afd80709",
                 "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
    checkDigests((Slice){bytes, 1}, "1599e9fa41ec68c80230491902786bee889f5bcb",
                 "de2e331d891ae267a7009cb45b4e8830f170e0c937288ea2731a1941c7a53b0d");
    checkDigests((Slice){bytes, 55}, "db1dcbd965053b8332c4895768eb68e8b4114424",
                 "4360c08f65b8587805be341bb5578175f084778be8516ca7d454bb777c392817");
    checkDigests((Slice){bytes, 56}, "be6c9774cd13dc34869d1cb65df1ca82096a8eb3",
                 "122c3722de62b26d87b9c9052858242407aa9bf046f765b4f068b91aac77810d");
    checkDigests((Slice){bytes, 63}, "e2994e10b75bbf2fb9b286832e66db0b3c7ff692",
                 "5d09c64d021c3c4d56de5e9f1c9b7ded064a64b1591aaf9822365d6b706d7538");
    checkDigests((Slice){bytes, 64}, "00bc92c17b682336817a74f8877e6d621f30e61f",
                 "c474a957abb73dee49898fdd83f1c6bbee90ea6044f30087a106653afd613297");
    checkDigests((Slice){bytes, 119}, "05a5fa82874a2fd845abc5a6e08a56980334a042",
                 "4516fb281cdc54c9046b4e7b9a9edad6f6295a4af608dd244c188d4a07ec8ecc");
    checkDigests((Slice){bytes, 1000}, "d9333d7a50d501fac938bf46cd153cb03dfbc5bc",
                 "806d004c8140cb97eaa531c35d41c7209641b75e93d04813e7d256c28ef946ca");
}

static void digestsMatchForVariedBytes(void) {
    checkDigests(SLICE("The order of these bytes matters, in the first block and also in the second one."),
                 "3100b8e919b5add0a1ab72edbfc68854be70e6cc",
                 "fa683bd8403be36f1dd821a565feae890a47ab6d168ba05962b99be4d2296a16");
}

int main(void) {
    RUN_TEST(digestsMatchAtEveryKindOfPadding);
    RUN_TEST(digestsMatchForVariedBytes);
    return checkSummary();
}
