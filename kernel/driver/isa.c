// SPDX-License-Identifier: MIT
/* A card on the ISA bus, as in the paper. This binding has never met a physical card. */
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/ioport.h>

#include "binding.h"

static unsigned int io;
module_param_hw(io, uint, ioport, 0444);
MODULE_PARM_DESC(io, "First of the card's 32 ports, such as 0x300");
static unsigned int irq;
module_param_hw(irq, uint, irq, 0444);
MODULE_PARM_DESC(irq, "The card's interrupt");

static struct pms_card *card;

static u16 isa_read(void *context, enum pms_register reg)
{
	return inw(io + reg);
}

static void isa_write(void *context, enum pms_register reg, u16 value)
{
	outw(value, io + reg);
}

static void isa_read_block(void *context, u16 *words, unsigned int count)
{
	insw(io + PMS_FIFO, words, count);
}

static void isa_write_block(void *context, const u16 *words, unsigned int count)
{
	outsw(io + PMS_FIFO, words, count);
}

static const struct pms_bus isa_bus = {
	.owner = THIS_MODULE,
	.read = isa_read,
	.write = isa_write,
	.read_block = isa_read_block,
	.write_block = isa_write_block,
};

static irqreturn_t on_interrupt(int number, void *unused)
{
	pms_interrupt(card);
	return IRQ_HANDLED;
}

static int __init isa_init(void)
{
	int error;

	if (!io || io > 0xffff || io % PMS_REGISTER_SPAN || !irq) {
		pr_err("pms_isa: give io=, a multiple of 0x20, and irq=, as in io=0x300 irq=5\n");
		return -EINVAL;
	}
	if (!request_region(io, PMS_REGISTER_SPAN, KBUILD_MODNAME)) {
		pr_err("pms_isa: the ports at %#x are in use\n", io);
		return -EBUSY;
	}
	card = pms_card_create(&isa_bus, NULL);
	error = PTR_ERR_OR_ZERO(card);
	if (error == -ENODEV)
		pr_err("pms_isa: no card answers at %#x\n", io);
	if (error)
		goto no_card;
	error = request_irq(irq, on_interrupt, 0, KBUILD_MODNAME, card);
	if (error) {
		pr_err("pms_isa: interrupt %u is not available\n", irq);
		goto no_interrupt;
	}
	error = pms_card_add(card, 0, NULL);
	if (!error)
		return 0;
	free_irq(irq, card);
no_interrupt:
	pms_card_put(card);
no_card:
	release_region(io, PMS_REGISTER_SPAN);
	return error;
}

static void __exit isa_exit(void)
{
	pms_card_remove(card);
	free_irq(irq, card);
	pms_card_put(card);
	release_region(io, PMS_REGISTER_SPAN);
}

module_init(isa_init);
module_exit(isa_exit);
MODULE_DESCRIPTION("PMS card on the ISA bus");
MODULE_LICENSE("Dual MIT/GPL");
