/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ts_tagger.h"

#include "gst/broadcast/glue/element.h"
#include "ts_framer.h"
#include "ts_programs.h"
#include "ts_sections.h"
#include "ts_video.h"

#define MAX_LOOK_AHEAD (256 * BC_TS_PACKET_SIZE)

/* A PID is read as sections, as video, or not at all. */
typedef struct {
  BcTsSections *sections;
  BcTsVideo *video;
} Pid;

struct BcTsTagger {
  GstElement *element;
  uint8_t tag;

  BcTsFramer framer;
  size_t looked_at;
  GByteArray *out; /* NULL while looking ahead */

  BcTsPrograms programs;
  bool tables_changed;
  Pid pids[BC_TS_N_PIDS];

  struct {
    gboolean sync, table, sei, descriptor, programs, no_verdict;
  } reported;
};

static void
warn_of_table (BcTsTagger *tagger, int pid)
{
  gst_bc_warn_once (tagger->element, &tagger->reported.table,
      "A damaged %s on PID %d passes on unchanged.", pid == BC_TS_PAT_PID ? "PAT" : "PMT", pid);
}

static const BcTsVideo *
video_of (const BcTsTagger *tagger, const BcTsProgram *program, guint stream)
{
  return tagger->pids[((GstMpegtsPMTStream *) program->pmt.table->streams->pdata[stream])->pid]
      .video;
}

/* Set if all the program's video that has a verdict conforms. */
static BcTsFlag
program_flag (const BcTsTagger *tagger, const BcTsProgram *program)
{
  BcTsFlag flag = BC_TS_FLAG_NONE;

  for (guint i = 0; i < program->pmt.table->streams->len; i++) {
    const BcTsVideo *video = video_of (tagger, program, i);

    if (video && video->has_verdict && flag != BC_TS_FLAG_CLEAR)
      flag = video->verdict == GST_BC_CHROMA_VERDICT_CONFORMING ? BC_TS_FLAG_SET : BC_TS_FLAG_CLEAR;
  }
  return flag;
}

static GBytes *
tagged_pmt (BcTsTagger *tagger, BcTsProgram *program)
{
  g_autoptr (GError) error = NULL;
  GBytes *output =
      bc_ts_pmt_get_output (&program->pmt, tagger->tag, program_flag (tagger, program), &error);

  if (error)
    gst_bc_warn_once (tagger->element, &tagger->reported.descriptor, "%s.", error->message);
  return output;
}

static GBytes *
on_section (int pid, const uint8_t *bytes, size_t size, void *data)
{
  BcTsTagger *tagger = data;
  BcTsProgram *program = NULL;
  const BcTsTableNews news = bc_ts_programs_read (&tagger->programs, pid, bytes, size, &program);

  if (news == BC_TS_TABLE_DAMAGED)
    warn_of_table (tagger, pid);
  if (news == BC_TS_TABLE_NEW && tagger->programs.too_many) {
    gst_bc_warn_once (tagger->element, &tagger->reported.programs,
        "Only the first %d programs are tagged.", BC_TS_MAX_PROGRAMS);
  }
  tagger->tables_changed |= news == BC_TS_TABLE_NEW;
  return program && tagger->out ? tagged_pmt (tagger, program) : NULL;
}

static void
drain_pid (Pid *pid, GByteArray *out)
{
  if (pid->sections)
    bc_ts_sections_drain (pid->sections, out);
  if (pid->video)
    bc_ts_video_break (pid->video);
}

typedef enum { USE_NONE, USE_SECTIONS, USE_H264, USE_H265 } PidUse;

static void
set_pid_use (BcTsTagger *tagger, Pid *pid, PidUse use)
{
  const BcCodec codec = use == USE_H264 ? BC_CODEC_H264 : BC_CODEC_H265;

  if (pid->sections && use != USE_SECTIONS) {
    drain_pid (pid, tagger->out);
    g_clear_pointer (&pid->sections, bc_ts_sections_free);
  }
  if (pid->video && (use < USE_H264 || pid->video->codec != codec))
    g_clear_pointer (&pid->video, bc_ts_video_free);

  if (use == USE_SECTIONS && !pid->sections)
    pid->sections = bc_ts_sections_new (on_section, tagger);
  if (use >= USE_H264 && !pid->video)
    pid->video = bc_ts_video_new (codec);
}

static void
assign_pids (BcTsTagger *tagger)
{
  uint8_t uses[BC_TS_N_PIDS] = { [BC_TS_PAT_PID] = USE_SECTIONS };

  for (guint i = 0; i < tagger->programs.list->len; i++) {
    const BcTsProgram *program = tagger->programs.list->pdata[i];

    uses[program->pmt_pid] = USE_SECTIONS;
    for (guint j = 0; program->pmt.table && j < program->pmt.table->streams->len; j++) {
      const GstMpegtsPMTStream *stream = program->pmt.table->streams->pdata[j];

      if (uses[stream->pid] != USE_NONE)
        continue;
      if (stream->stream_type == GST_MPEGTS_STREAM_TYPE_VIDEO_H264)
        uses[stream->pid] = USE_H264;
      else if (stream->stream_type == GST_MPEGTS_STREAM_TYPE_VIDEO_HEVC)
        uses[stream->pid] = USE_H265;
    }
  }
  for (int i = 0; i < BC_TS_N_PIDS; i++)
    set_pid_use (tagger, &tagger->pids[i], uses[i]);
  tagger->tables_changed = false;
}

static void
send_bytes (const BcTsTagger *tagger, const uint8_t *bytes, size_t size)
{
  if (tagger->out)
    g_byte_array_append (tagger->out, bytes, size);
}

static void
read_video (BcTsTagger *tagger, BcTsVideo *video, const BcTsPacket *packet)
{
  g_autoptr (GError) error = NULL;

  bc_ts_video_push (video, packet, &error);
  if (error) {
    gst_bc_warn_once (
        tagger->element, &tagger->reported.sei, "%s (PID %d).", error->message, packet->pid);
  }
  if (video->bare_key_frames == BC_TS_VERDICT_LIFE && !tagger->reported.no_verdict) {
    tagger->reported.no_verdict = TRUE;
    GST_ELEMENT_INFO (tagger->element, STREAM, FORMAT,
        ("The video on PID %d carries no chroma verdict.", packet->pid),
        ("It takes chromacheck before the encoder and seiinject after it."));
  }
}

static void
take_packet (BcTsTagger *tagger, const uint8_t *bytes)
{
  const BcTsPacket packet = bc_ts_packet_parse (bytes);
  const Pid *pid = &tagger->pids[packet.pid];

  /* The PAT is only read. */
  if (!pid->sections || packet.pid == BC_TS_PAT_PID)
    send_bytes (tagger, bytes, BC_TS_PACKET_SIZE);
  if (pid->video)
    read_video (tagger, pid->video, &packet);
  if (pid->sections &&
      !bc_ts_sections_push (
          pid->sections, &packet, packet.pid == BC_TS_PAT_PID ? NULL : tagger->out))
    warn_of_table (tagger, packet.pid);
  if (tagger->tables_changed)
    assign_pids (tagger);
}

static void
take_bytes (BcTsTagger *tagger, const uint8_t *bytes, size_t size)
{
  BcTsFramer *framer = &tagger->framer;

  bc_ts_framer_push (framer, bytes, size);
  for (bool was_lost = framer->lost_sync; (size = bc_ts_framer_next (framer, &bytes));
       was_lost = framer->lost_sync) {
    if (size == BC_TS_PACKET_SIZE) {
      take_packet (tagger, bytes);
      continue;
    }
    if (!was_lost) {
      gst_bc_warn_once (tagger->element, &tagger->reported.sync,
          "Bytes that are not 188-byte transport stream packets pass on unchanged.");
    }
    send_bytes (tagger, bytes, size);
  }
}

void
bc_ts_tagger_push (BcTsTagger *tagger, const uint8_t *bytes, size_t size, GByteArray *out)
{
  tagger->out = out;
  take_bytes (tagger, bytes, size);
  tagger->out = NULL;
}

static bool
has_seen_every_program (const BcTsTagger *tagger)
{
  for (guint i = 0; i < tagger->programs.list->len; i++) {
    const BcTsProgram *program = tagger->programs.list->pdata[i];

    if (!program->pmt.table)
      return false;
    for (guint j = 0; j < program->pmt.table->streams->len; j++) {
      const BcTsVideo *video = video_of (tagger, program, j);

      if (video && !video->seen_picture)
        return false;
    }
  }
  return tagger->programs.list->len > 0;
}

bool
bc_ts_tagger_look_ahead (BcTsTagger *tagger, const uint8_t *bytes, size_t size)
{
  /* It stops at the same packet whatever the sizes of the buffers. */
  while (tagger->looked_at < MAX_LOOK_AHEAD && !has_seen_every_program (tagger)) {
    const size_t step = MIN (size, BC_TS_PACKET_SIZE - tagger->looked_at % BC_TS_PACKET_SIZE);

    if (size == 0)
      return false;
    take_bytes (tagger, bytes, step);
    tagger->looked_at += step;
    bytes += step;
    size -= step;
  }
  return true;
}

void
bc_ts_tagger_drain (BcTsTagger *tagger, GByteArray *out)
{
  for (int i = 0; i < BC_TS_N_PIDS; i++)
    drain_pid (&tagger->pids[i], i == BC_TS_PAT_PID ? NULL : out);
  bc_ts_framer_drain (&tagger->framer, out);
  tagger->looked_at = 0;
}

void
bc_ts_tagger_forget_verdicts (BcTsTagger *tagger)
{
  for (int i = 0; i < BC_TS_N_PIDS; i++)
    g_clear_pointer (&tagger->pids[i].video, bc_ts_video_free);
  assign_pids (tagger);
}

BcTsTagger *
bc_ts_tagger_new (GstElement *element, uint8_t tag)
{
  BcTsTagger *tagger = g_new0 (BcTsTagger, 1);

  tagger->element = element;
  tagger->tag = tag;
  bc_ts_framer_init (&tagger->framer);
  bc_ts_programs_init (&tagger->programs);
  assign_pids (tagger);
  return tagger;
}

void
bc_ts_tagger_free (BcTsTagger *tagger)
{
  for (int i = 0; i < BC_TS_N_PIDS; i++)
    set_pid_use (tagger, &tagger->pids[i], USE_NONE);
  bc_ts_programs_clear (&tagger->programs);
  bc_ts_framer_clear (&tagger->framer);
  g_free (tagger);
}
