// SPDX-License-Identifier: MIT
/* Any number of simulated cards in one kernel, cabled as a torus. Node n is card n. */
#include <linux/vmalloc.h>

#include "sim.h"

static char *mesh = "2x4x4";
module_param(mesh, charp, 0444);
MODULE_PARM_DESC(mesh, "Shape of the torus (default: 2x4x4)");

static struct pms_torus torus;
static struct pms_port *ports;
static struct sim_card *cards;

static void ring(struct pms_wires *wires, unsigned int node)
{
	pms_interrupt(cards[node].card);
}

/* A card may interrupt its neighbours until the last is removed. */
static void dismantle(unsigned int created, unsigned int added)
{
	while (added--)
		pms_card_remove(cards[added].card);
	while (created--)
		pms_card_put(cards[created].card);
	vfree(cards);
	vfree(ports);
}

static int create(unsigned int node)
{
	struct sim_card *sim = &cards[node];

	sim->wires = (struct pms_wires){ .ports = ports, .node = node, .ring = ring };
	pms_wires_lay(&sim->wires, &torus);
	sim->card = pms_card_create(&sim_bus, sim);
	return PTR_ERR_OR_ZERO(sim->card);
}

static int __init sim_init(void)
{
	unsigned int created = 0, added = 0;
	int error = pms_torus_parse(&torus, mesh);

	if (error)
		return error;
	ports = vzalloc(array_size(torus.nodes, sizeof(*ports)));
	cards = vzalloc(array_size(torus.nodes, sizeof(*cards)));
	error = ports && cards ? 0 : -ENOMEM;
	while (!error && created < torus.nodes) {
		error = create(created);
		created += !error;
	}
	while (!error && added < torus.nodes) {
		error = pms_card_add(cards[added].card, added, NULL);
		added += !error;
	}
	if (error)
		dismantle(created, added);
	else
		sim_faults_add(cards, torus.nodes);
	return error;
}

static void __exit sim_exit(void)
{
	sim_faults_remove();
	dismantle(torus.nodes, torus.nodes);
}

module_init(sim_init);
module_exit(sim_exit);
MODULE_DESCRIPTION("Simulated PMS cards, cabled as a torus");
MODULE_LICENSE("Dual MIT/GPL");
