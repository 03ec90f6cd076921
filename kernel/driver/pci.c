// SPDX-License-Identifier: MIT
/*
 * A card between separate machines, on QEMU's ivshmem-doorbell device: the cables are its shared
 * memory, and the interrupt is its doorbell. That device has other uses, so this module has no
 * alias and is loaded by hand.
 */
#include <linux/interrupt.h>
#include <linux/pci.h>

#include "wires.h"

#define IVSHMEM_DEVICE 0x1110
#define REGISTER_BAR 0
#define MEMORY_BAR 2
#define IVSHMEM_POSITION 8
#define IVSHMEM_DOORBELL 12

static char *mesh = "2x4x4";
module_param(mesh, charp, 0444);
MODULE_PARM_DESC(mesh, "Shape of the torus (default: 2x4x4)");
static unsigned int node = UINT_MAX;
module_param(node, uint, 0444);
MODULE_PARM_DESC(node, "Number of this machine's node");

static struct pms_torus torus;

struct pci_card {
	struct pms_wires wires;
	void __iomem *registers;
};

static const struct pms_bus pci_bus = {
	.owner = THIS_MODULE,
	.read = pms_wires_read,
	.write = pms_wires_write,
	.read_block = pms_wires_read_block,
	.write_block = pms_wires_write_block,
};

static void ring(struct pms_wires *wires, unsigned int neighbour)
{
	struct pci_card *pci = container_of(wires, struct pci_card, wires);

	iowrite32(READ_ONCE(wires->ports[neighbour].bell) << 16, pci->registers + IVSHMEM_DOORBELL);
}

static irqreturn_t on_doorbell(int irq, void *card)
{
	pms_interrupt(card);
	return IRQ_HANDLED;
}

static void put_card(void *card)
{
	pms_card_put(card);
}

static void remove_card(void *card)
{
	pms_card_remove(card);
}

static int map(struct pci_dev *dev, struct pci_card *pci)
{
	size_t bytes = torus.nodes * sizeof(struct pms_port);
	int error = pcim_enable_device(dev);

	if (error)
		return error;
	if (pci_resource_len(dev, MEMORY_BAR) < bytes)
		return dev_err_probe(&dev->dev, -ENOSPC,
				     "mesh %s needs %zu bytes of shared memory\n", mesh, bytes);
	error = pcim_iomap_regions(dev, BIT(REGISTER_BAR), KBUILD_MODNAME);
	if (error)
		return error;
	pci->registers = pcim_iomap_table(dev)[REGISTER_BAR];
	pci->wires.ports =
		devm_memremap(&dev->dev, pci_resource_start(dev, MEMORY_BAR), bytes, MEMREMAP_WB);
	return PTR_ERR_OR_ZERO(pci->wires.ports);
}

static int probe(struct pci_dev *dev, const struct pci_device_id *id)
{
	struct pci_card *pci = devm_kzalloc(&dev->dev, sizeof(*pci), GFP_KERNEL);
	struct pms_card *card;
	int error = pci ? map(dev, pci) : -ENOMEM;

	if (error)
		return error;
	pci_set_master(dev);
	error = pci_alloc_irq_vectors(dev, 1, 1, PCI_IRQ_MSIX);
	if (error < 0)
		return dev_err_probe(&dev->dev, error, "no doorbell; use ivshmem-doorbell\n");
	pci->wires.node = node;
	pci->wires.ring = ring;
	pms_wires_lay(&pci->wires, &torus);
	WRITE_ONCE(pci->wires.ports[node].bell, ioread32(pci->registers + IVSHMEM_POSITION));

	card = pms_card_create(&pci_bus, &pci->wires);
	if (IS_ERR(card))
		return PTR_ERR(card);
	error = devm_add_action_or_reset(&dev->dev, put_card, card);
	if (!error)
		error = devm_request_irq(&dev->dev, pci_irq_vector(dev, 0), on_doorbell, 0,
					 KBUILD_MODNAME, card);
	if (!error)
		error = pms_card_add(card, 0, &dev->dev);
	return error ? error : devm_add_action_or_reset(&dev->dev, remove_card, card);
}

static const struct pci_device_id ids[] = {
	{ PCI_DEVICE(PCI_VENDOR_ID_REDHAT_QUMRANET, IVSHMEM_DEVICE) },
	{},
};

static struct pci_driver driver = {
	.name = KBUILD_MODNAME,
	.id_table = ids,
	.probe = probe,
};

static int __init pci_card_init(void)
{
	int error = pms_torus_parse(&torus, mesh);

	if (error)
		return error;
	if (node >= torus.nodes) {
		pr_err("pms_pci: give node=0 to node=%u\n", torus.nodes - 1);
		return -EINVAL;
	}
	return pci_register_driver(&driver);
}

static void __exit pci_card_exit(void)
{
	pci_unregister_driver(&driver);
}

module_init(pci_card_init);
module_exit(pci_card_exit);
MODULE_DESCRIPTION("PMS card on QEMU's ivshmem-doorbell device");
MODULE_LICENSE("Dual MIT/GPL");
