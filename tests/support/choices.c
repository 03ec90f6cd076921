/* Runs communication under the entries of the table of choices, which it finds through MPI_T.
 *
 *   list [NAME=VALUE]    Prints each variable's name, value, "early" or "late", and what it takes.
 *                        First sets one, before MPI_Init.
 *   once STRIDE          Checks one in STRIDE of the long cases, and more of the short ones.
 *                        Prints a hash of the sums' bits.
 *   walk STRIDE          The same under each algorithm and at both ends of each limit, as far as
 *                        they can be written after MPI_Init, and then under random mixtures.
 *   probe CALL:FORM:ROOT:BYTES:ALGORITHM...
 *                        Makes these calls on doubles, and sends no other message.
 */
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { most_ranks = 64, most_values = 16, longest_block = 12000, mixtures = 8 };
// clang-format off
enum Call { barrier, bcast, reduce, allreduce, reduce_scatter, reduce_scatter_block, scan, exscan,
            gather, scatter, allgather, allgatherv, alltoall, alltoallv, sendrecv };
static const char* const calls[] = {
    "barrier", "bcast", "reduce", "allreduce", "reduce_scatter", "reduce_scatter_block", "scan", "exscan",
    "gather", "scatter", "allgather", "allgatherv", "alltoall", "alltoallv", "sendrecv"};
// clang-format on
enum Form { blocking, nonblocking, persistent };
static const char* const forms[] = {"blocking", "nonblocking", "persistent"};
/* An element has eight bytes. A map x -> ax + b is two words, and maps do not commute. */
enum Kind { doubles, integers, maps, maps_with_holes };
static const char* const kinds[] = {"doubles", "integers", "maps", "maps with holes"};
static const int lengths[] = {0, 1, 30, 31, 100, 600, 5000, 37001};

typedef struct {
  enum Call call;
  enum Form form;
  enum Kind kind;
  int in_place, length, root;
  MPI_Comm comm;
} Case;

typedef struct {
  char name[64], description[400], names[most_values][32];
  int count, is_decision, is_late;
  unsigned long usual, values[most_values];
  MPI_T_cvar_handle handle;
} Variable;

static const uint32_t untouched = 0xa5a5a5a5;
static int rank, size, variable_count, is_probe;
static Variable* variables;
static char setting[4000] = "the given choices";
static MPI_Datatype types[COUNT(kinds)];
static MPI_Op operators[COUNT(kinds)];
static uint32_t *sent, *received;
static double *sums, *prefixes,
    *exclusive_prefixes; /* Under the choices that the job began with. */
static unsigned
    turn; /* Changes the data from call to call, so that none can pass with stale data. */

static void require(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "rank %d, under %s: %s\n", rank, setting, what);
  MPI_Abort(MPI_COMM_WORLD, 1);
}

static int position(const char* const* names, int count, const char* name) {
  int at = 0;
  while (at < count && strcmp(names[at], name) != 0) ++at;
  return at;
}

/* The variables */

static unsigned long value_of(const Variable* variable) {
  int algorithm = 0;
  unsigned long limit = 0;
  MPI_T_cvar_read(variable->handle, variable->is_decision ? (void*)&algorithm : (void*)&limit);
  return variable->is_decision ? (unsigned long)algorithm : limit;
}

static int try_value(const Variable* variable, unsigned long value) {
  const int algorithm = (int)value;
  return MPI_T_cvar_write(variable->handle,
                          variable->is_decision ? (const void*)&algorithm : (const void*)&value);
}

static void set_value(const Variable* variable, unsigned long value) {
  require(try_value(variable, value) == MPI_SUCCESS && value_of(variable) == value, variable->name);
}

static void find_variables(void) {
  int level = 0;
  if (MPI_T_init_thread(MPI_THREAD_SINGLE, &level) != MPI_SUCCESS) exit(3);
  MPI_T_cvar_get_num(&variable_count);
  variables = calloc(variable_count, sizeof *variables);
  for (int number = 0; number < variable_count; ++number) {
    Variable* it = &variables[number];
    int length = sizeof it->name, description_length = sizeof it->description, one = 0;
    MPI_T_enum items = MPI_T_ENUM_NULL;
    MPI_T_cvar_get_info(number, it->name, &length, NULL, NULL, &items, it->description,
                        &description_length, NULL, NULL);
    MPI_T_cvar_handle_alloc(number, NULL, &it->handle, &one);
    it->is_decision = items != MPI_T_ENUM_NULL;
    if (it->is_decision) {
      MPI_T_enum_get_info(items, &it->count, NULL, NULL);
    } else {
      it->count = sscanf(strrchr(it->description, '('), "(%lu to %lu", it->values, it->values + 1);
    }
    require(it->count >= 2 && it->count <= most_values, it->name);
    for (int item = 0, value = 0; item < it->count; ++item) {
      snprintf(it->names[item], sizeof *it->names, "%lu", it->values[item]);
      if (!it->is_decision) continue;
      length = sizeof *it->names;
      MPI_T_enum_get_item(items, item, &value, it->names[item], &length);
      it->values[item] = value;
    }
  }
}

static void choose(const char* name, const char* value) {
  for (const Variable* it = variables; it < variables + variable_count; ++it) {
    for (int item = 0; item < it->count; ++item) {
      if (strcmp(it->name, name) != 0 || strcmp(it->names[item], value) != 0) continue;
      set_value(it, it->values[item]);
      return;
    }
  }
  require(0, "there is no such choice");
}

static void list(void) {
  for (const Variable* it = variables; it < variables + variable_count; ++it) {
    printf("%s ", it->name);
    for (int item = 0; it->is_decision && item < it->count; ++item) {
      if (it->values[item] == it->usual) printf("%s", it->names[item]);
    }
    if (!it->is_decision) printf("%lu", it->usual);
    printf(it->is_late ? " late" : " early");
    for (int item = 0; item < it->count; ++item) printf(" %s", it->names[item]);
    printf("\n");
  }
}

/* The data */

static uint64_t scrambled(uint64_t number) {
  number = (number + 1) * 0x9e3779b97f4a7c15;
  return (number ^ number >> 29) * 0xbf58476d1ce4e5b9;
}

/* A turn scales all doubles by a power of two, which changes no rounding. */
static uint64_t bits_of(double value) {
  uint64_t bits = 0;
  value *= 1 << turn % 8;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static double real_term(int from, long at) {
  const uint64_t bits = scrambled(at * most_ranks + from);
  return (double)(int64_t)bits / (double)(1ULL << (44 + bits % 19));
}

static uint64_t term(enum Kind kind, int from, long at) {
  if (kind == doubles) return bits_of(real_term(from, at));
  return scrambled((at * most_ranks + from) ^ (uint64_t)turn << 32) | 1;
}

static int words_of(enum Kind kind) { return kind == maps_with_holes ? 3 : 2; }

static uint64_t load(enum Kind kind, const uint32_t* array, long at) {
  const uint32_t* element = array + at * words_of(kind);
  return element[0] | (uint64_t)element[words_of(kind) - 1] << 32;
}

static void store(enum Kind kind, uint32_t* array, long at, uint64_t value) {
  uint32_t* element = array + at * words_of(kind);
  element[0] = (uint32_t)value;
  element[words_of(kind) - 1] = value >> 32;
}

static uint64_t composed(uint64_t left, uint64_t right) {
  const uint32_t factor = (uint32_t)left * (uint32_t)right;
  const uint32_t shift = (uint32_t)left * (uint32_t)(right >> 32) + (uint32_t)(left >> 32);
  return factor | (uint64_t)shift << 32;
}

static void compose(void* left, void* right, int* count, MPI_Datatype* type) {
  const enum Kind kind = *type == types[maps] ? maps : maps_with_holes;
  for (int at = 0; at < *count; ++at)
    store(kind, right, at, composed(load(kind, left, at), load(kind, right, at)));
}

/* Over the ranks before `end`. */
static uint64_t sum_of(enum Kind kind, int end, long at) {
  if (kind == doubles) return bits_of((end == size ? sums : exclusive_prefixes)[at]);
  uint64_t sum = term(kind, 0, at);
  for (int from = 1; from < end; ++from)
    sum = kind == integers ? sum + term(kind, from, at) : composed(sum, term(kind, from, at));
  return sum;
}

static int is_near(double value, int end, long at) {
  for (int from = 0; from < end; ++from) value -= real_term(from, at);
  return value > -1e-7 && value < 1e-7;
}

/* Returns a hash of their bits. */
static uint64_t make_sums(int length) {
  double* terms = malloc(length * sizeof *terms);
  double** results[] = {&sums, &prefixes, &exclusive_prefixes};
  for (int each = 0; each < COUNT(results); ++each) *results[each] = calloc(length, sizeof *terms);
  for (int at = 0; at < length; ++at) terms[at] = real_term(rank, at);
  MPI_Allreduce(terms, sums, length, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  MPI_Scan(terms, prefixes, length, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  MPI_Exscan(terms, exclusive_prefixes, length, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  uint64_t hash = 0;
  for (int at = 0; at < length; ++at) {
    require(is_near(sums[at], size, at) && is_near(prefixes[at], rank + 1, at) &&
                (rank == 0 || is_near(exclusive_prefixes[at], rank, at)),
            "a sum of doubles is wrong");
    hash = scrambled(scrambled(hash ^ bits_of(sums[at])) ^ bits_of(prefixes[at]));
  }
  free(terms);
  MPI_Allreduce(MPI_IN_PLACE, &hash, 1, MPI_UINT64_T, MPI_BXOR, MPI_COMM_WORLD);
  return hash;
}

/* The cases */

/* What one rank gives another, in the calls with a block for each rank. */
static int block_of(const Case* it, int from, int to) {
  const int block = it->length < longest_block || is_probe ? it->length : longest_block;
  if (it->call == reduce_scatter_block) return it->length / size;
  if (it->call == reduce_scatter) return it->length * (to + 1) / size - it->length * to / size;
  if (it->call == allgatherv) return block * (from % 3) / 2;
  return it->call == alltoallv ? block * ((from + to) % 3) / 2 : block;
}

/* Where that begins among all that `from` gives. */
static long start_of(const Case* it, int from, int to) {
  const int is_same_for_all = it->call == gather || it->call == allgather || it->call == allgatherv;
  long start = 0;
  for (int earlier = 0; earlier < to && !is_same_for_all; ++earlier)
    start += block_of(it, from, earlier);
  return start;
}

static int gathers(const Case* it) {
  return it->call == gather || (it->call >= allgather && it->call <= alltoallv);
}
static int scatters(const Case* it) {
  return it->call == scatter || it->call == reduce_scatter || it->call == reduce_scatter_block;
}

static int is_in_place(const Case* it) {
  if (it->call == reduce || it->call == gather) return it->in_place && rank == it->root;
  if (it->call == bcast) return rank == it->root;
  return it->in_place && it->call != scatter && it->call != sendrecv;
}

/* Returns the number of words of `received` that it has prepared. */
static long fill(const Case* it) {
  const int has_blocks = gathers(it) || scatters(it);
  const long given =
      has_blocks ? start_of(it, rank, size - 1) + block_of(it, rank, size - 1) : it->length;
  long room = gathers(it) ? 0 : given, own_place = 0;
  for (int from = 0; from < size && gathers(it); ++from) {
    if (from == rank && it->call < alltoall) own_place = room;
    room += block_of(it, from, rank);
  }
  const long words = (room + 1) * words_of(it->kind);
  memset(received, untouched & 0xff, words * sizeof *received);
  for (long at = 0; at < given; ++at) {
    store(it->kind, is_in_place(it) ? received : sent, is_in_place(it) ? own_place + at : at,
          term(it->kind, rank, at));
  }
  return words;
}

#define IN_ITS_FORM(Name, Iname, ...)                            \
  (it->form == blocking      ? MPI_##Name(__VA_ARGS__)           \
   : it->form == nonblocking ? MPI_##Iname(__VA_ARGS__, request) \
                             : MPI_##Name##_init(__VA_ARGS__, MPI_INFO_NULL, request))

static int begin(const Case* it, MPI_Request* request) {
  static int counts[most_ranks], places[most_ranks];
  for (int other = 0; other < size; ++other) {
    counts[other] = scatters(it) ? block_of(it, rank, other) : block_of(it, other, rank);
    places[other] = other == 0 ? 0 : places[other - 1] + counts[other - 1];
  }
  const void* in = is_in_place(it) ? MPI_IN_PLACE : sent;
  void* out = received;
  const int length = it->length, own = counts[rank], root = it->root;
  const int next = (rank + 1) % size, previous = (rank + size - 1) % size;
  MPI_Datatype type = types[it->kind];
  MPI_Op op = operators[it->kind];
  MPI_Comm all = it->comm;
  // clang-format off
  switch (it->call) {
    case barrier: return IN_ITS_FORM(Barrier, Ibarrier, all);
    case bcast: return IN_ITS_FORM(Bcast, Ibcast, out, length, type, root, all);
    case reduce: return IN_ITS_FORM(Reduce, Ireduce, in, out, length, type, op, root, all);
    case allreduce: return IN_ITS_FORM(Allreduce, Iallreduce, in, out, length, type, op, all);
    case reduce_scatter: return IN_ITS_FORM(Reduce_scatter, Ireduce_scatter, in, out, counts, type, op, all);
    case reduce_scatter_block: return IN_ITS_FORM(Reduce_scatter_block, Ireduce_scatter_block, in, out, own, type, op, all);
    case scan: return IN_ITS_FORM(Scan, Iscan, in, out, length, type, op, all);
    case exscan: return IN_ITS_FORM(Exscan, Iexscan, in, out, length, type, op, all);
    case gather: return IN_ITS_FORM(Gather, Igather, in, own, type, out, own, type, root, all);
    case scatter: return IN_ITS_FORM(Scatter, Iscatter, in, own, type, out, own, type, root, all);
    case allgather: return IN_ITS_FORM(Allgather, Iallgather, in, own, type, out, own, type, all);
    case allgatherv: return IN_ITS_FORM(Allgatherv, Iallgatherv, in, own, type, out, counts, places, type, all);
    case alltoall: return IN_ITS_FORM(Alltoall, Ialltoall, in, own, type, out, own, type, all);
    case alltoallv: return IN_ITS_FORM(Alltoallv, Ialltoallv, in, counts, places, type, out, counts, places, type, all);
    case sendrecv: break;
  }
  // clang-format on
  if (it->form == blocking)
    return MPI_Sendrecv(in, length, type, next, 0, out, length, type, previous, 0, all,
                        MPI_STATUS_IGNORE);
  (it->form == persistent ? MPI_Send_init : MPI_Issend)(in, length, type, next, 0, all, request);
  return (it->form == persistent ? MPI_Recv_init : MPI_Irecv)(out, length, type, previous, 0, all,
                                                              request + 1);
}

/* Whether the next `count` elements are those of `from`, or else sums over the ranks before it. */
static int has(const Case* it, long* next, int from, long first, long count) {
  const int is_sum = it->call >= reduce && it->call <= exscan;
  for (long at = first; at < first + count; ++at) {
    /* The last rank's prefix has the terms of the whole sum, but in another order. */
    const uint64_t due = it->call == scan && it->kind == doubles ? bits_of(prefixes[at])
                         : is_sum                                ? sum_of(it->kind, from, at)
                                                                 : term(it->kind, from, at);
    if (load(it->kind, received, (*next)++) != due) return 0;
  }
  return 1;
}

static int is_right(const Case* it, long words) {
  for (long at = 0; at < words; ++at) {
    const int is_free =
        at >= words - words_of(it->kind) || (words_of(it->kind) == 3 && at % 3 == 1);
    if (is_free && received[at] != untouched) return 0;
  }
  if ((it->call == reduce || it->call == gather) && rank != it->root) return 1;
  long next = 0;
  if (gathers(it)) {
    for (int from = 0; from < size; ++from) {
      if (!has(it, &next, from, start_of(it, from, rank), block_of(it, from, rank))) return 0;
    }
    return 1;
  }
  const int from = it->call == bcast || it->call == scatter ? it->root
                   : it->call == sendrecv                   ? (rank + size - 1) % size
                   : it->call == scan                       ? rank + 1
                   : it->call == exscan                     ? rank
                                                            : size;
  if (scatters(it)) return has(it, &next, from, start_of(it, 0, rank), block_of(it, 0, rank));
  return (it->call == exscan && rank == 0) || has(it, &next, from, 0, it->length);
}

/* All ranks are on one computer, so they have one clock. */
static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

static int nobody_left_early(long arrival) {
  const long departure = now();
  MPI_Allreduce(MPI_IN_PLACE, &arrival, 1, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
  return arrival <= departure;
}

static void run(const Case* it) {
  MPI_Request requests[2] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
  const int used = it->call == sendrecv ? 2 : 1;
  if (it->form == persistent) begin(it, requests);
  for (int round = 0; round < (it->form == persistent ? 2 : 1); ++round, ++turn) {
    const long words = fill(it);
    if (it->call == barrier && rank == it->root) usleep(200);
    const long arrival = now();
    it->form == persistent ? MPI_Startall(used, requests) : begin(it, requests);
    MPI_Waitall(used, requests, MPI_STATUSES_IGNORE);
    if (is_probe || (it->call == barrier ? nobody_left_early(arrival) : is_right(it, words)))
      continue;
    char what[200];
    snprintf(what, sizeof what, "a %s %s of %d %s%s, with root %d, is wrong", forms[it->form],
             calls[it->call], it->length, kinds[it->kind], it->in_place ? " in place" : "",
             it->root);
    require(0, what);
  }
  for (int each = 0; each < used && it->form == persistent; ++each)
    MPI_Request_free(&requests[each]);
}

/* Of the calls whose names have `part` in them. Each pass takes another sample of the cases.
 * Half are on a new communicator, and half on one that has seen all the earlier choices. */
static void run_cases(const char* part, unsigned stride) {
  static uint64_t drawn;
  MPI_Comm fresh = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &fresh);
  const int each = COUNT(forms) * COUNT(kinds) * 2 * COUNT(lengths);
  for (int number = 0; number < COUNT(calls) * each; ++number) {
    const uint64_t lot = scrambled(++drawn);
    const Case it = {.call = number / each,
                     .form = number % COUNT(forms),
                     .kind = number / COUNT(forms) % COUNT(kinds),
                     .in_place = number / COUNT(forms) / COUNT(kinds) % 2,
                     .length = lengths[number % each / (each / COUNT(lengths))],
                     .root = (int)((lot >> 24 & 0xff) % size),
                     .comm = (lot >> 23 & 1) != 0 ? fresh : MPI_COMM_WORLD};
    if (it.call == barrier && it.length != 0) continue;
    const unsigned one_in = it.length > 1000 ? stride : (stride + 5) / 6;
    if (strstr(calls[it.call], part) != NULL && (lot >> 32) % one_in == 0) run(&it);
  }
  MPI_Comm_free(&fresh);
}

static void walk(unsigned stride) {
  for (const Variable* it = variables; it < variables + variable_count; ++it) {
    /* A decision that is named after a call gets more of that call's cases, and no others. */
    const int is_call = position(calls, COUNT(calls), it->name) != COUNT(calls);
    for (int item = 0; item < it->count && it->is_late; ++item) {
      if (it->values[item] == it->usual) continue;
      snprintf(setting, sizeof setting, "%s=%s", it->name, it->names[item]);
      set_value(it, it->values[item]);
      run_cases(is_call ? it->name : "", is_call ? (stride + 31) / 32 : stride);
      set_value(it, it->usual);
    }
  }
  for (uint64_t mixture = 0, drawn = 0; mixture < mixtures; ++mixture) {
    int written = 0;
    for (const Variable* it = variables; it < variables + variable_count; ++it) {
      if (!it->is_late) continue;
      const int item = (int)((scrambled(++drawn) >> 32) % (it->count + 1));
      set_value(it, item < it->count ? it->values[item] : it->usual);
      if (item == it->count) continue;
      written += snprintf(setting + written, sizeof setting - written, "%s=%s,", it->name,
                          it->names[item]);
    }
    run_cases("", stride);
  }
}

static void probe(const char* words) {
  char call[32], form[32], algorithm[32];
  int root = 0, bytes = 0;
  require(sscanf(words, "%31[^:]:%31[^:]:%d:%d:%31s", call, form, &root, &bytes, algorithm) == 5,
          words);
  const Case it = {.call = position(calls, COUNT(calls), call),
                   .form = position(forms, COUNT(forms), form),
                   .length = bytes / 8,
                   .root = root,
                   .comm = MPI_COMM_WORLD};
  if (strcmp(algorithm, "given") != 0) choose(call, algorithm);
  free(sent);
  free(received);
  sent = malloc((bytes + 8L) * size);
  received = malloc((bytes + 8L) * size);
  run(&it);
}

static void check(int walks, unsigned stride) {
  types[integers] = MPI_UINT64_T;
  operators[integers] = MPI_SUM;
  MPI_Type_contiguous(2, MPI_UINT32_T, &types[maps]);
  MPI_Type_vector(2, 1, 2, MPI_UINT32_T, &types[maps_with_holes]);
  for (int kind = maps; kind <= maps_with_holes; ++kind) {
    MPI_Type_commit(&types[kind]);
    MPI_Op_create(compose, 0, &operators[kind]);
  }
  const int longest = lengths[COUNT(lengths) - 1];
  sent = calloc(longest + longest_block * size, 3 * sizeof *sent);
  received = calloc(longest + longest_block * size, 3 * sizeof *received);
  const uint64_t hash = make_sums(longest);
  run_cases("", stride);
  if (walks) walk(stride);
  if (rank == 0) printf("%016llx\n", (unsigned long long)hash);
}

int main(int argc, char** argv) {
  const char* mode = argv[1];
  find_variables();
  if (strcmp(mode, "list") == 0 && argc > 2) {
    const char* name = strtok(argv[2], "=");
    choose(name, strtok(NULL, ""));
  }
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  require(size <= most_ranks, "there are too many ranks");
  for (Variable* it = variables; it < variables + variable_count; ++it) {
    it->usual = value_of(it);
    it->is_late = try_value(it, it->usual) == MPI_SUCCESS;
  }
  types[doubles] = MPI_DOUBLE;
  operators[doubles] = MPI_SUM;
  is_probe = strcmp(mode, "probe") == 0;
  if (is_probe) {
    for (int word = 2; word < argc; ++word) probe(argv[word]);
  } else if (strcmp(mode, "list") == 0) {
    list();
  } else {
    check(strcmp(mode, "walk") == 0, atoi(argv[2]));
  }
  MPI_T_finalize();
  return MPI_Finalize();
}
