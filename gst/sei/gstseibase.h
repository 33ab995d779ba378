/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What seiinject and seiextract share: the pads, and the form of the stream's NAL units. */
#pragma once

#include <gst/base/gstbasetransform.h>

#include "core/bitstream/nal.h"

G_BEGIN_DECLS

typedef struct {
  GstBaseTransform parent;

  BcNalFormat format;
  gboolean warned_of_damage;
} GstBcSeiBase;

typedef struct {
  GstBaseTransformClass parent_class;

  /* Works on one access unit of a writable buffer. May return new content for it. */
  GByteArray *(*process) (GstBcSeiBase *base, GstBuffer *buffer, const guint8 *unit, gsize size);
  /* Forgets the stream so far: at the start, and at a flush. */
  void (*forget) (GstBcSeiBase *base);
} GstBcSeiBaseClass;

#define GST_TYPE_BC_SEI_BASE (gst_bc_sei_base_get_type ())
#define GST_BC_SEI_BASE_CLASS(klass) \
  G_TYPE_CHECK_CLASS_CAST (klass, GST_TYPE_BC_SEI_BASE, GstBcSeiBaseClass)
GType gst_bc_sei_base_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstBcSeiBase, gst_object_unref)

void gst_bc_sei_base_warn_of_damage (GstBcSeiBase *base);

G_END_DECLS
