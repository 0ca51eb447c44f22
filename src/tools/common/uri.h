#pragma once

#include "tools/common/endpoint.h"

/* Sets the parts of the endpoint that redis://[[USER]:PASSWORD@]HOST[:PORT][/DB] names, or exits with a
 * message. The strings last as long as the process. */
void uriApply(const char *uri, Endpoint *endpoint);
