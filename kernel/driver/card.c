// SPDX-License-Identifier: MIT
/* Keeps the list of cards, and gives each six devices with their counters. */
#include <linux/slab.h>
#include <linux/vmalloc.h>
#include <linux/xarray.h>

#include "card.h"
#include "engine.h"

#define MINORS (PMS_MAX_CARDS * PMS_CABLES)

static int major;
/* By number. Its lock also covers taking a reference. */
static DEFINE_XARRAY(cards);

struct pms_cable_state pms_cable_state(struct pms_card *card, unsigned int cable)
{
	struct pms_cable_state state;

	mutex_lock(&card->lock);
	state.counters = card->cables[cable].counters;
	state.error = card->gone ? ENODEV : card->cables[cable].error;
	state.carrier = !card->gone && pms_read(card, PMS_CARRIER) & BIT(cable);
	mutex_unlock(&card->lock);
	return state;
}

#define CABLE_ATTRIBUTE(name, member)                                                              \
	static ssize_t name##_show(struct device *device, struct device_attribute *unused,         \
				   char *text)                                                     \
	{                                                                                          \
		struct pms_cable_state state = pms_cable_state(dev_get_drvdata(device),            \
							       MINOR(device->devt) % PMS_CABLES);  \
		return sysfs_emit(text, "%llu\n", (u64)state.member);                              \
	}                                                                                          \
	static DEVICE_ATTR_RO(name)

CABLE_ATTRIBUTE(packets_sent, counters.packets_sent);
CABLE_ATTRIBUTE(bytes_sent, counters.bytes_sent);
CABLE_ATTRIBUTE(packets_received, counters.packets_received);
CABLE_ATTRIBUTE(bytes_received, counters.bytes_received);
CABLE_ATTRIBUTE(repeats, counters.repeats);
CABLE_ATTRIBUTE(rejects, counters.rejects);
CABLE_ATTRIBUTE(breaks, counters.breaks);
CABLE_ATTRIBUTE(dropped, counters.dropped);
CABLE_ATTRIBUTE(failures, counters.failures);
CABLE_ATTRIBUTE(carrier, carrier);

static struct attribute *cable_attrs[] = {
	&dev_attr_packets_sent.attr,
	&dev_attr_bytes_sent.attr,
	&dev_attr_packets_received.attr,
	&dev_attr_bytes_received.attr,
	&dev_attr_repeats.attr,
	&dev_attr_rejects.attr,
	&dev_attr_breaks.attr,
	&dev_attr_dropped.attr,
	&dev_attr_failures.attr,
	&dev_attr_carrier.attr,
	NULL,
};
ATTRIBUTE_GROUPS(cable);

static struct class pms_class = {
	.name = "pms",
	.dev_groups = cable_groups,
};

static void free_card(struct kref *references)
{
	struct pms_card *card = container_of(references, struct pms_card, references);
	unsigned int cable;

	cancel_delayed_work_sync(&card->work);
	pms_for_each_cable(cable)
		vfree(card->cables[cable].read_buffer);
	vfree(card->write_buffer);
	kfree(card);
}

void pms_card_put(struct pms_card *card)
{
	kref_put(&card->references, free_card);
}
EXPORT_SYMBOL_GPL(pms_card_put);

struct pms_card *pms_card_get(unsigned int number)
{
	struct pms_card *card;

	xa_lock(&cards);
	card = xa_load(&cards, number);
	if (card)
		kref_get(&card->references);
	xa_unlock(&cards);
	return card;
}

struct pms_card *pms_card_create(const struct pms_bus *bus, void *context)
{
	struct pms_card *card;
	unsigned int cable;
	bool complete;

	if (bus->read(context, PMS_ID) != PMS_ID_VALUE)
		return ERR_PTR(-ENODEV);
	card = kzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return ERR_PTR(-ENOMEM);
	kref_init(&card->references);
	card->bus = bus;
	card->context = context;
	INIT_DELAYED_WORK(&card->work, pms_engine_work);
	init_waitqueue_head(&card->news);
	mutex_init(&card->user_lock);
	mutex_init(&card->lock);

	card->write_buffer = vmalloc(sizeof(struct pms_packet));
	complete = card->write_buffer;
	pms_for_each_cable(cable) {
		card->cables[cable].read_buffer = vmalloc(sizeof(struct pms_packet));
		complete = complete && card->cables[cable].read_buffer;
	}
	if (!complete) {
		pms_card_put(card);
		return ERR_PTR(-ENOMEM);
	}
	pms_write(card, PMS_CONTROL, PMS_OFFLINE);
	return card;
}
EXPORT_SYMBOL_GPL(pms_card_create);

static dev_t device_number(struct pms_card *card, unsigned int cable)
{
	return MKDEV(major, card->number * PMS_CABLES + cable);
}

int pms_card_add(struct pms_card *card, unsigned int number, struct device *parent)
{
	unsigned int cable;
	int error;

	card->number = number;
	error = xa_insert(&cards, number, card, GFP_KERNEL);
	if (error)
		return error;
	mutex_lock(&card->lock);
	pms_write(card, PMS_CONTROL, PMS_ONLINE);
	mutex_unlock(&card->lock);
	pms_for_each_cable(cable) {
		dev_t device = device_number(card, cable);

		error = PTR_ERR_OR_ZERO(
			device_create(&pms_class, parent, device, card, "pms%u", MINOR(device)));
		if (error) {
			pms_card_remove(card);
			return error;
		}
	}
	return 0;
}
EXPORT_SYMBOL_GPL(pms_card_add);

void pms_card_remove(struct pms_card *card)
{
	unsigned int cable;

	pms_for_each_cable(cable)
		device_destroy(&pms_class, device_number(card, cable));
	xa_erase(&cards, card->number);
	mutex_lock(&card->lock);
	pms_engine_stop(card);
	pms_write(card, PMS_CONTROL, PMS_OFFLINE);
	card->gone = true;
	mutex_unlock(&card->lock);
	wake_up(&card->news);
}
EXPORT_SYMBOL_GPL(pms_card_remove);

int pms_cards_init(const struct file_operations *files)
{
	int error = class_register(&pms_class);

	if (error)
		return error;
	major = __register_chrdev(0, 0, MINORS, "pms", files);
	if (major >= 0)
		return 0;
	class_unregister(&pms_class);
	return major;
}

void pms_cards_exit(void)
{
	__unregister_chrdev(major, 0, MINORS, "pms");
	class_unregister(&pms_class);
}
