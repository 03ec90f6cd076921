/* A program in the paper's manner: it has a send() and a recv() of its own, and polls. */
#include <errno.h>
#include <pms.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORDS = PMS_MAX_WORDS };
static unsigned short words[WORDS + 1];

static void require(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "node %d: %s\n", mynode, what);
  exit(1);
}

static int refused(int result, int code) { return result == -1 && errno == code; }

void send(int dir) {
  for (int i = 0; i < WORDS; ++i) words[i] = (unsigned short)(i * 7 + mynode);
  require(pms_send(words, WORDS, dir) == WORDS, "pms_send failed");
}

/* Takes the packet in two parts, and returns the sender's number. */
int recv(int dir) {
  int count = 0;
  while (count == 0) count = pms_recv(words, 100, dir);
  require(count == 100 && pms_recv(words + 100, WORDS, dir) == WORDS - 100, "pms_recv failed");
  for (int i = 0; i < WORDS; ++i) {
    require(words[i] == (unsigned short)(i * 7 + words[0]), "wrong data");
  }
  return words[0];
}

int main(void) {
  require(refused(pms_send(words, 1, 0), EBADF), "sent before pms_open");
  require(pms_open() == 0, "pms_open failed");
  require(refused(pms_open(), EBUSY), "opened twice");
  require(refused(pms_send(words, 0, 0), EINVAL), "sent no words");
  require(refused(pms_send(words, WORDS + 1, 0), EMSGSIZE), "sent too many words");
  require(refused(pms_send(words, 1, 6), EINVAL), "sent in a seventh direction");
  require(refused(pms_recv(NULL, 1, 0), EFAULT), "received into nothing");

  int neighbours[6];
  for (int dir = 0; dir < 6; ++dir) {
    send(dir);
    neighbours[dir ^ 1] = recv(dir ^ 1);
  }
  printf("%d %d:", mynode, node_par);
  for (int dir = 0; dir < 6; ++dir) printf(" %d", neighbours[dir]);
  puts("");
  pms_close();
  return 0;
}
