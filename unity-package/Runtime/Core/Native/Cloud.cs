namespace Mote.Native
{
    /// <summary>A cloud or a piece. The default value is none.</summary>
    internal unsafe struct Cloud
    {
        public MoteCloudHandle Handle;

        public bool IsNull => Handle.id == 0;

        public bool IsValid => Api.mote_cloud_is_valid(Handle) != 0;

        /// <summary>The library may have freed it already, which is no failure.</summary>
        public void Destroy() => Api.mote_cloud_destroy(Handle);

        /// <summary>The key of the object that has it, or 0.</summary>
        public ulong Key()
        {
            ulong key;
            return Api.mote_cloud_get_key(Handle, &key) == MoteResult.Ok ? key : 0;
        }

        /// <summary>The file that its points come from, or empty.</summary>
        public string Path() => Utf8.Read(Info().path);

        public MoteCloudInfo Info()
        {
            MoteCloudInfo info;
            Library.Check(Api.mote_cloud_get_info(Handle, &info, (uint)sizeof(MoteCloudInfo)));
            return info;
        }

        public MoteCloudState State()
        {
            MoteCloudState state;
            Library.Check(Api.mote_cloud_get_state(Handle, &state, (uint)sizeof(MoteCloudState)));
            return state;
        }

        public long CountPoints(MoteAccess access)
        {
            ulong count;
            Library.Check(Api.mote_cloud_count_points(Handle, access, &count));
            return (long)count;
        }

        public MoteTransform Transform()
        {
            MoteTransform transform;
            Library.Check(Api.mote_cloud_get_transform(Handle, &transform));
            return transform;
        }

        /// <summary>Returns false for a transform that flattens space, as a scale of zero does.</summary>
        public bool TrySetTransform(MoteTransform transform) => Api.mote_cloud_set_transform(Handle, &transform) == MoteResult.Ok;

        public void AlignTo(Cloud other) => Library.Check(Api.mote_cloud_align_to(Handle, other.Handle));

        public void SetAppearance(MoteAppearance look) => Library.Check(Api.mote_cloud_set_appearance(Handle, &look));

        public void SetClips(MoteClipStruct* clips, int count) => Library.Check(Api.mote_cloud_set_clips(Handle, clips, (uint)count));

        public MoteVec3 SourceToWorld(MoteVec3 source)
        {
            MoteVec3 place;
            Library.Check(Api.mote_cloud_source_to_world(Handle, source, &place));
            return place;
        }

        public MoteVec3 WorldToSource(MoteVec3 place)
        {
            MoteVec3 source;
            Library.Check(Api.mote_cloud_world_to_source(Handle, place, &source));
            return source;
        }

        public double Measure(MoteVec3 from, MoteVec3 to)
        {
            double distance;
            Library.Check(Api.mote_cloud_measure(Handle, from, to, &distance));
            return distance;
        }

        public long Edit(MoteBrush brush, MoteRegionStruct region)
        {
            ulong changed;
            Library.Check(Api.mote_cloud_edit(Handle, &brush, &region, &changed));
            return (long)changed;
        }

        public void EditUncounted(MoteBrush brush, MoteRegionStruct region) => Library.Check(Api.mote_cloud_edit_uncounted(Handle, &brush, &region));

        public void BeginStroke() => Library.Check(Api.mote_cloud_begin_stroke(Handle));

        public void EndStroke() => Library.Check(Api.mote_cloud_end_stroke(Handle));

        public bool Undo()
        {
            uint undone;
            Library.Check(Api.mote_cloud_undo(Handle, &undone));
            return undone != 0;
        }

        public bool Redo()
        {
            uint redone;
            Library.Check(Api.mote_cloud_redo(Handle, &redone));
            return redone != 0;
        }

        public Cloud Cut(MoteRegionStruct region)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_cut(Handle, &region, &piece.Handle));
            return piece;
        }

        public Cloud Copy(MoteRegionStruct region)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_copy(Handle, &region, &piece.Handle));
            return piece;
        }

        public Cloud CutUncounted(MoteRegionStruct region)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_cut_uncounted(Handle, &region, &piece.Handle));
            return piece;
        }

        public Cloud CopyUncounted(MoteRegionStruct region)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_copy_uncounted(Handle, &region, &piece.Handle));
            return piece;
        }

        public void ApplyChange(byte[] change)
        {
            fixed (byte* first = change)
                Library.Check(Api.mote_cloud_apply_change(Handle, first, (ulong)change.Length));
        }

        public Cloud Paste(MoteTransform transform)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_paste(Handle, &transform, &piece.Handle));
            return piece;
        }

        public Cloud Attach(string path, MoteTransform transform)
        {
            var piece = default(Cloud);
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_attach(Handle, text.Add(path), &transform, &piece.Handle));
            return piece;
        }

        public ulong PieceId()
        {
            ulong pieceId;
            Library.Check(Api.mote_cloud_get_piece_id(Handle, &pieceId));
            return pieceId;
        }

        public Cloud FindPiece(ulong pieceId)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_find_piece(Handle, pieceId, &piece.Handle));
            return piece;
        }

        /// <summary>Its pieces and theirs, oldest first, undone ones included.</summary>
        public Cloud[] Pieces()
        {
            uint count;
            Library.Check(Api.mote_cloud_get_pieces(Handle, null, 0, &count));
            var pieces = new Cloud[count];
            fixed (Cloud* first = pieces)
                Library.Check(Api.mote_cloud_get_pieces(Handle, (MoteCloudHandle*)first, count, &count));
            return pieces;
        }

        public byte[] GetEdits()
        {
            ulong count;
            Library.Check(Api.mote_cloud_get_edits(Handle, null, 0, &count));
            var bytes = new byte[count];
            fixed (byte* first = bytes)
                Library.Check(Api.mote_cloud_get_edits(Handle, first, count, &count));
            return bytes;
        }

        public void SetEdits(byte[] bytes)
        {
            fixed (byte* first = bytes)
                Library.Check(Api.mote_cloud_set_edits(Handle, first, (ulong)bytes.Length));
        }

        public void SaveEdits(string path)
        {
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_save_edits(Handle, text.Add(path)));
        }

        public void LoadEdits(string path)
        {
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_load_edits(Handle, text.Add(path)));
        }

        public MoteJob Export(string path)
        {
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_export(Handle, text.Add(path), &job));
            return new MoteJob(job);
        }
    }
}
