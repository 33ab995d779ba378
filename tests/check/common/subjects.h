/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every element of the set, each inside a chain from raw video to raw video, so that one test can
 * hold them all to a rule. */
#pragma once

#include "bctest.h"

typedef enum {
  BC_SUBJECT_FILTER = 1 << 0,     /* takes all the raw filter formats */
  BC_SUBJECT_CODED = 1 << 1,      /* goes through a codec, which keeps no GAP flag */
  BC_SUBJECT_PAINTS = 1 << 2,     /* changes the picture on purpose */
  BC_SUBJECT_OWN_THREAD = 1 << 3, /* gives its output later, from another thread */
  BC_SUBJECT_QOS = 1 << 4,        /* drops frames that would be late */
} BcSubjectTraits;

typedef struct {
  const gchar *element;
  const gchar *launch; /* names the element "it" */
  GstVideoFormat format;
  BcSubjectTraits traits;
} BcSubject;

extern const BcSubject bc_subjects[];
extern const int bc_n_subjects;

/* Adds a loop test over the subjects whose elements are installed, and that have these traits. */
#define bc_subjects_add_test(tests, test, traits) \
  for (int subject_i = 0; subject_i < bc_n_subjects; subject_i++) { \
    if (bc_subject_applies (&bc_subjects[subject_i], traits)) \
      tcase_add_loop_test (tests, test, subject_i, subject_i + 1); \
  }
gboolean bc_subject_applies (const BcSubject *subject, BcSubjectTraits traits);

/* H.264 crops interlaced 4:2:0 by four rows at a time, so 486 lines come back as 488. */
int bc_subject_output_height (const BcSubject *subject, const GstVideoInfo *input);

/* A subject in a harness, with a record of what has left it. */
typedef struct {
  const BcSubject *subject;
  GstHarness *harness;
  GstElement *element;
  GstVideoInfo info;

  GMutex lock;
  GCond changed;
  GstCaps *caps;
  GPtrArray *frames; /* GstSample; its info field "marks" counts the marks that came before */
  int marks;
  gboolean ended;
} BcRig;

/* `settings` is NULL or a "property=value" for the element. */
BcRig *bc_rig_new (const BcSubject *subject, const GstVideoInfo *info, const gchar *settings);
void bc_rig_free (BcRig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (BcRig, bc_rig_free)

void bc_rig_set_info (BcRig *rig, const GstVideoInfo *info);
void bc_rig_push (BcRig *rig, GstBuffer *buffer);
/* Frames `first` to `first + count - 1` of the noisy test scene. */
void bc_rig_push_scene (BcRig *rig, int first, int count);
/* A serialized custom event. */
void bc_rig_push_mark (BcRig *rig);
/* Flushes, starts a new segment and clears the record. */
void bc_rig_flush (BcRig *rig);
/* Sends EOS, waits for it, and asserts the number of frames that have left. */
void bc_rig_finish (BcRig *rig, guint n_frames);

GstBuffer *bc_rig_frame (BcRig *rig, guint index);
GstVideoInfo bc_rig_frame_info (BcRig *rig, guint index);
/* A digest of the pictures from `first` on. Free it. */
gchar *bc_rig_digest (BcRig *rig, guint first);
