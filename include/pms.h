/* Raw access to the six cables of a PMS node, with the interface of Csikor et al. (1999).
 *
 * Directions 0..5 are +x, -x, +y, -y, +z, -z. What is sent to `dir` arrives from `dir ^ 1`.
 * Counts are in 16-bit words. A failed call returns -1 and sets errno. */
#ifndef PMS_H
#define PMS_H

#ifdef __cplusplus
extern "C" {
#endif

#define PMS_MAX_WORDS 32768

/* Set by pms_open: node sXYZ is number (X*Ny + Y)*Nz + Z, and its parity is (X + Y + Z) % 2. */
extern int mynode;
extern int node_par;

/* Makes the node ready to receive from all directions. Returns 0. The position comes from pmsrun,
 * or else from a host name sXYZ in the mesh PMS_MESH, which is 2x4x4 if that variable is not set.
 */
int pms_open(void);

/* Lets the last packet leave, then stops all traffic of this node. */
void pms_close(void);

/* Sends 1 to PMS_MAX_WORDS words as one packet and returns `count`. A node has one write buffer, so
 * the call first waits for the previous packet to leave; after a minute it fails with ETIMEDOUT.
 * If that packet was lost with its cable, the next call fails with EIO and prints the cause. */
int pms_send(void* buf, int count, int dir);

/* Takes up to `count` words of the packet from `dir` and returns how many; the rest stay for the
 * next call. Returns 0 if no packet has come. */
int pms_recv(void* buf, int count, int dir);

#ifdef __cplusplus
}
#endif

#endif
