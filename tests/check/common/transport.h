/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds and reads transport streams, apart from the code under test. */
#pragma once

#include <glib.h>

#define BC_TEST_TS_PACKET 188

typedef struct {
  GByteArray *bytes;
  guint8 counters[8192];
} BcTestTs;

BcTestTs *bc_test_ts_new (void);
void bc_test_ts_free (BcTestTs *ts);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (BcTestTs, bc_test_ts_free)

/* Appends a section with the long header, this body and its CRC. */
void bc_test_ts_append_section (
    GByteArray *sections, int table_id, int extension, int version, const guint8 *body, gsize size);

/* Both pad their last packet with an adaptation field, as mpegtsmux does. */
void bc_test_ts_add_sections (BcTestTs *ts, int pid, const GByteArray *sections);
void bc_test_ts_add_unit (BcTestTs *ts, int pid, const guint8 *pes, gsize size);

int bc_test_ts_pid (const guint8 *packet);

/* A PID's sections, as GByteArray. Fails on a wrong CRC, pointer or continuity counter. */
GPtrArray *bc_test_ts_read_sections (const GByteArray *stream, int pid);

/* A word for each PMT of a program: its version, then + or - for each verdict descriptor. */
gchar *bc_test_ts_describe_pmts (const GByteArray *stream, int pid, int program, int tag);
