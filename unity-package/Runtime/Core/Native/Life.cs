using System;

namespace Mote.Native
{
    /// <summary>A world's lifecycle: its clouds, pieces and bodies by key, and one queue of events.</summary>
    internal unsafe struct Life
    {
        public MoteWorldHandle World;

        public static Life Start(World world, string colliderFolder, string shippedColliderFolder)
        {
            MoteLifeOptions options;
            Library.Check(Api.mote_default_life_options(&options, (uint)sizeof(MoteLifeOptions)));
            using (var text = new Utf8())
            {
                options.collider_folder = text.Add(colliderFolder);
                options.shipped_collider_folder = text.Add(shippedColliderFolder);
                Library.Check(Api.mote_life_start(world.Handle, &options));
            }
            return new Life { World = world.Handle };
        }

        public void Update() => Library.Check(Api.mote_life_update(World));

        public void Follow() => Library.Check(Api.mote_life_follow(World, 0));

        /// <summary>What the event points to lasts until the next poll.</summary>
        public bool Poll(bool hasTime, out MoteLifeEvent taken)
        {
            MoteLifeEvent next;
            Library.Check(Api.mote_life_poll(World, Library.Bool(hasTime), &next, (uint)sizeof(MoteLifeEvent)));
            taken = next;
            return taken.kind != MoteLifeEventKind.None;
        }

        public void Open(ulong key, string scan, string cacheFolder, MoteImportOptions options, bool keepsEdits = false)
        {
            using (var text = new Utf8())
            {
                MoteImportOptionsStruct native = (options ?? new MoteImportOptions()).ToNative(text);
                Library.Check(Api.mote_life_open(World, key, text.Add(scan), text.Add(cacheFolder), &native, Library.Bool(keepsEdits)));
            }
        }

        public void OpenRange(ulong key, string path, long offset, long length)
        {
            using (var text = new Utf8())
                Library.Check(Api.mote_life_open_range(World, key, text.Add(path), (ulong)offset, (ulong)length));
        }

        public void OpenJob(ulong key, MoteJob job) => Library.Check(Api.mote_life_open_job(World, key, job.Handle));

        public void WaitUntilOpen(ulong key) => Library.Check(Api.mote_life_wait_until_open(World, key));

        public void Close(ulong key) => Library.Check(Api.mote_life_close(World, key));

        public void Free(ulong key) => Library.Check(Api.mote_life_free(World, key));

        public void Adopt(ulong key, MoteCloudHandle piece) => Library.Check(Api.mote_life_adopt(World, key, piece));

        public MoteLifeStatus Status(ulong key)
        {
            MoteLifeStatus status;
            Library.Check(Api.mote_life_get_status(World, key, &status, (uint)sizeof(MoteLifeStatus)));
            return status;
        }

        public void SetLabel(ulong key, string name, string data)
        {
            using (var text = new Utf8())
                Library.Check(Api.mote_life_set_label(World, key, text.Add(name), text.Add(data)));
        }

        public void SetEdits(ulong key, byte[] bytes)
        {
            fixed (byte* first = bytes)
                Library.Check(Api.mote_life_set_edits(World, key, first, (ulong)bytes.Length));
        }

        public MoteJob StartSaving(ulong key, string path)
        {
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_life_start_saving(World, key, text.Add(path), &job));
            return new MoteJob(job);
        }

        public MoteJob StartLoading(ulong key, string path)
        {
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_life_start_loading(World, key, text.Add(path), &job));
            return new MoteJob(job);
        }

        public void StoreEdits(ulong key, byte[] bytes)
        {
            fixed (byte* first = bytes)
                Library.Check(Api.mote_life_store_edits(World, key, first, (ulong)bytes.Length));
        }

        public byte[] PieceEdits(ulong key)
        {
            ulong count;
            Library.Check(Api.mote_life_get_piece_edits(World, key, null, 0, &count));
            var bytes = new byte[count];
            fixed (byte* first = bytes)
                Library.Check(Api.mote_life_get_piece_edits(World, key, first, count, &count));
            return bytes;
        }

        public void Claim(ulong key, ulong of, int index) => Library.Check(Api.mote_life_claim(World, key, of, (uint)index));

        public void SetStaticBody(ulong body, ulong cloud, MoteStaticOptions options) =>
            Library.Check(Api.mote_life_set_static_body(World, body, cloud, &options));

        public void SetRigidBody(ulong body, ulong cloud, MoteRigidOptions options) =>
            Library.Check(Api.mote_life_set_rigid_body(World, body, cloud, &options));

        public void SetFocus(ulong body, MoteFocus* focus, int count) => Library.Check(Api.mote_life_set_focus(World, body, focus, (uint)count));

        public bool NeedsMovers()
        {
            uint needs;
            Library.Check(Api.mote_life_needs_movers(World, &needs));
            return needs != 0;
        }

        public void Step(MoteMover[] movers, int count, double seconds)
        {
            fixed (MoteMover* first = movers)
                Library.Check(Api.mote_life_step(World, first, (uint)Math.Min(count, movers.Length), seconds));
        }

        public void WaitForBody(ulong body) => Library.Check(Api.mote_life_wait_for_body(World, body));

        public bool IsSettled(ulong body)
        {
            MoteBodyStatus status;
            Library.Check(Api.mote_life_get_body_status(World, body, &status, (uint)sizeof(MoteBodyStatus)));
            return status.settled != 0;
        }
    }
}
