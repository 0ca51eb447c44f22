/* An LD_PRELOAD library with a resolver that asks nobody. SLOW_RESOLVER names a folder. The look-up of a name
 * creates NAME-asked there and waits for the file NAME. If that is empty the name is unknown, and otherwise
 * it is 127.0.0.1. */
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    POLL_US = 1000
};

typedef int Resolver(const char *, const char *, const struct addrinfo *, struct addrinfo **);

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
    if (strcmp(name, "127.0.0.1") != 0) {
        char path[PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/%s-asked", getenv("SLOW_RESOLVER"), name);
        close(open(path, O_CREAT | O_WRONLY, S_IRUSR | S_IWUSR));
        path[strlen(path) - strlen("-asked")] = '\0';
        struct stat answer;
        while (stat(path, &answer) != 0) {
            usleep(POLL_US);
        }
        if (answer.st_size == 0) {
            return EAI_NONAME;
        }
    }
    Resolver *real;
    void *symbol = dlsym(RTLD_NEXT, "getaddrinfo");
    memcpy((void *)&real, (void *)&symbol, sizeof real);
    return real("127.0.0.1", service, hints, found);
}
