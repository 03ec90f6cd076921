#pragma once

#define CLOSE_RANGE_UNSHARE 2
