using System;
using System.Collections.Generic;
using Mote.Native;

namespace Mote
{
    /// <summary>An import, export, check, search or shattering that runs in the background. Use it from one thread.</summary>
    public sealed class MoteJob
    {
        readonly List<string> warnings = new List<string>();
        readonly bool isRequest;
        MoteJobHandle handle;
        MoteJobStatus status;
        MoteException error;

        internal unsafe MoteJob(MoteJobHandle started, bool isRequest = false)
        {
            this.isRequest = isRequest;
            handle = started;
            MoteJobStatus first;
            Library.Check(Api.mote_job_get_status(handle, &first, (uint)sizeof(MoteJobStatus)));
            OutputPath = Utf8.Read(first.output_path);
        }

        internal MoteJobHandle Handle => handle;

        /// <summary>What a request did, once it has succeeded.</summary>
        internal Outcome Outcome { get; private set; } = new Outcome();

        /// <summary>Why it found no object, if it looked for one and has finished. Otherwise empty.</summary>
        public string NoObjectReason => Poll() ? Outcome.Reason : "";

        /// <summary>The file that it writes, which appears only when whole, or that it checks.</summary>
        public string OutputPath { get; }

        /// <summary>Whether it has ended. Asking frees the job once it has.</summary>
        public bool IsFinished => Poll();

        /// <summary>From 0 to 1.</summary>
        public float Progress => Poll() && error == null ? 1 : status.progress;

        /// <summary>Why it failed, once it has finished; else null.</summary>
        public MoteException Error => Poll() ? error : null;

        /// <summary>The points written or checked, once it has finished.</summary>
        public long PointCount => Poll() ? (long)status.point_count : 0;

        /// <summary>What the user should know, such as counts of skipped points, once it has finished.</summary>
        public IReadOnlyList<string> Warnings
        {
            get
            {
                Poll();
                return warnings;
            }
        }

        /// <summary>Starts to build one .mote file from scans or folders of scans.</summary>
        public static unsafe MoteJob Import(string[] inputs, string output, MoteImportOptions options = null)
        {
            using (var text = new Utf8())
            {
                MoteJobHandle job;
                MoteImportOptionsStruct native = Options(options, text);
                Library.Check(Api.mote_import(text.Add(inputs), (uint)inputs.Length, text.Add(output), &native, &job));
                return new MoteJob(job);
            }
        }

        /// <summary>Starts to make up a scan, as a .mote file. The seed chooses its details.</summary>
        public static unsafe MoteJob Generate(MoteGenerateKind kind, long pointCount, string output, long seed = 0, MoteImportOptions options = null)
        {
            using (var text = new Utf8())
            {
                MoteJobHandle job;
                MoteImportOptionsStruct native = Options(options, text);
                Library.Check(Api.mote_generate(kind, (ulong)Math.Max(pointCount, 0), (ulong)seed, text.Add(output), &native, &job));
                return new MoteJob(job);
            }
        }

        /// <summary>Starts to check every byte of a .mote file.</summary>
        public static unsafe MoteJob Verify(string path)
        {
            Library.Require();
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_verify(text.Add(path), &job));
            return new MoteJob(job);
        }

        /// <summary>Starts to build all the colliders of a file that streams into a folder, for a player to ship.</summary>
        internal static unsafe MoteJob BakeColliders(string path, MoteStaticOptions options, string folder)
        {
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_bake_colliders(text.Add(path), &options, text.Add(folder), &job));
            return new MoteJob(job);
        }

        /// <summary>Finds or makes a file that streams the points of any scan.</summary>
        internal static unsafe MoteJob Prepare(string scan, string cacheFolder, MoteImportOptions options)
        {
            using (var text = new Utf8())
            {
                MoteJobHandle job;
                MoteImportOptionsStruct native = Options(options, text);
                Library.Check(Api.mote_prepare(text.Add(scan), text.Add(cacheFolder), &native, &job));
                return new MoteJob(job);
            }
        }

        internal static unsafe MoteJob ImportPoints(
            MoteVec3f[] positions, MoteColor[] colors, string output, MoteVec3f[] normals = null, ushort[] intensities = null, byte[] classes = null)
        {
            Library.Require();
            foreach (Array column in new Array[] { colors, normals, intensities, classes })
            {
                if (column != null && column.Length != positions.Length)
                    throw new ArgumentException("Give each array one item for each position.");
            }
            MoteJobHandle job;
            MotePointArrays arrays;
            Library.Check(Api.mote_default_point_arrays(&arrays, (uint)sizeof(MotePointArrays)));
            using (var text = new Utf8())
            fixed (MoteVec3f* firstPosition = positions)
            fixed (MoteColor* firstColor = colors)
            fixed (MoteVec3f* firstNormal = normals)
            fixed (ushort* firstIntensity = intensities)
            fixed (byte* firstClass = classes)
            {
                arrays.count = (ulong)positions.Length;
                arrays.positions_f32 = firstPosition;
                arrays.colors = firstColor;
                arrays.normals = firstNormal;
                arrays.intensities = firstIntensity;
                arrays.classes = firstClass;
                Library.Check(Api.mote_import_points(&arrays, text.Add(output), null, &job));
            }
            return new MoteJob(job);
        }

        /// <summary>Asks it to stop. Unless it ends first, it leaves no file.</summary>
        public void Cancel()
        {
            if (!Poll())
                Library.Check(Api.mote_job_cancel(handle));
        }

        /// <summary>Blocks until it has ended, and throws if it failed.</summary>
        public MoteJob Wait()
        {
            WaitQuietly();
            if (Error != null)
                throw error;
            return this;
        }

        internal void WaitQuietly()
        {
            if (!Poll())
                Api.mote_job_wait(handle);
        }

        static MoteImportOptionsStruct Options(MoteImportOptions options, Utf8 text)
        {
            Library.Require();
            return (options ?? new MoteImportOptions()).ToNative(text);
        }

        unsafe bool Poll()
        {
            if (handle.id == 0)
                return true;
            MoteJobStatus now;
            if (Api.mote_job_get_status(handle, &now, (uint)sizeof(MoteJobStatus)) != MoteResult.Ok)
            {
                error = new MoteException(MoteResult.Cancelled, "Mote was shut down. Start the job again.");
                handle.id = 0;
                return true;
            }
            status = now;
            if (status.finished == 0)
                return false;
            error = Library.ErrorOf(Api.mote_job_wait(handle));
            if (isRequest && error == null)
                Outcome = Outcome.Of(handle);
            byte* warning;
            while (Api.mote_job_poll_warning(handle, &warning) == MoteResult.Ok && warning != null)
                warnings.Add(Utf8.Read(warning));
            Api.mote_job_destroy(handle);
            handle.id = 0;
            return true;
        }
    }
}
