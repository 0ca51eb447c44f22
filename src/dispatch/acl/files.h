/* Users in files: the ACL file, or the config file's `user` lines. A load changes all users or none. */
#pragma once

#include "config/config.h"

/* Loads whichever of the two is configured. */
bool aclLoadAtStart(ConfigError *error);

bool aclLoadFile(ConfigError *error);
bool aclSaveFile(ConfigError *error);

/* For configOnRewriteUsers. */
void aclWriteConfigLines(Buffer *lines);
