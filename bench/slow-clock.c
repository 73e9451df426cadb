// For LD_PRELOAD. The date that Espruino's main thread sees advances by its own work, multiplied by $SLOWDOWN, and
// by the sleeps that it asks for, which return at once. Work is processor time, unless the interpreter was compiled
// with -fsanitize-coverage=trace-pc: then each basic block is a nanosecond, and every run is alike.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdlib.h>
#include <sys/select.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static __thread int is_main;
static __thread __attribute__((tls_model("initial-exec"))) int64_t blocks;
static double slowdown;
static int64_t date_ns = 1700000000000000000, used_ns, reading_ns = INT64_MAX;

void __sanitizer_cov_trace_pc(void) { blocks++; }

// Processor time since the last call.
static int64_t lap(void) {
  struct timespec used;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  int64_t before = used_ns;
  used_ns = used.tv_sec * 1000000000 + used.tv_nsec;
  return used_ns - before;
}

__attribute__((constructor)) static void open_clock(void) {
  is_main = 1;
  slowdown = strtod(getenv("SLOWDOWN"), NULL);
  // A reading is a system call here and not on a board, so its price is taken off.
  for (int i = 0; i < 2000; i++) {
    int64_t price = lap();
    if (price < reading_ns) reading_ns = price;
  }
}

int gettimeofday(struct timeval *restrict date, void *restrict zone) {
  if (is_main) {
    static int64_t counted;
    int64_t spent = (blocks ? blocks - counted : lap() - reading_ns) * slowdown;
    counted = blocks;
    date_ns += spent > 1000 ? spent : 1000;
  }
  date->tv_sec = date_ns / 1000000000;
  date->tv_usec = date_ns % 1000000000 / 1000;
  return 0;
}

int select(int count, fd_set *readable, fd_set *writable, fd_set *broken, struct timeval *limit) {
  struct timespec wait = {limit ? limit->tv_sec : 0, limit ? limit->tv_usec * 1000 : 0};
  if (!is_main || count > 0) return pselect(count, readable, writable, broken, limit ? &wait : NULL, NULL);
  date_ns += wait.tv_sec * 1000000000 + wait.tv_nsec;
  return 0;
}
