using System;
using System.IO;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Opening and closing scans. The earlier scan is closed only once the new one has been accepted.
    public sealed partial class MoteCloud
    {
        [Tooltip("A scan in the project.")]
        [SerializeField] internal MoteScan scan;
        [Tooltip("Without a scan: any scan on disk. A relative path starts at StreamingAssets.")]
        [SerializeField, Delayed] string path = "";
        [SerializeField, HideInInspector] MoteImportOptions importOptions = new MoteImportOptions();
        // Zero in a scene that was saved before units were read, and in a component that is new.
        [SerializeField, HideInInspector] int optionsVersion;

        [NonSerialized] string openedSource;
        [NonSerialized] bool mustAnnounce;

        /// <summary>Raised each frame while a scan is converted, with a share from 0 to 1.</summary>
        public event Action<float> Progressed;

        /// <summary>Raised in an update once the cloud can be used, and never before Open returns.</summary>
        public event Action Opened;

        /// <summary>Whether a scan is being converted.</summary>
        public bool IsOpening => Status.state == MoteLifeState.Opening;

        /// <summary>How much of the opening is done, from 0 to 1.</summary>
        public float Progress => Status.state == MoteLifeState.Closed ? 0 : Status.progress;

        MoteLifeStatus Status => MoteRuntime.IsRunning ? MoteRuntime.Life.Status(Key) : default(MoteLifeStatus);

        string Source => scan != null ? scan.stamp : path ?? "";

        /// <summary>
        /// Opens any scan, in place of the one before with its edits and pieces. A .mote is usable on
        /// return; others are converted in the background, once. A relative path starts at StreamingAssets.
        /// A file that is missing or unknown is refused at once, and the earlier scan stays.
        /// </summary>
        public void Open(string scanPath, MoteImportOptions options = null)
        {
            if (string.IsNullOrEmpty(scanPath))
                throw new ArgumentException("Give the path of a scan.", nameof(scanPath));
            RefuseIfPiece();
            MoteScan.OpenPath(Key, scanPath, options);
            importOptions = options?.Copy() ?? new MoteImportOptions();
            optionsVersion = 1;
            StartAfresh(null, scanPath);
        }

        /// <summary>Opens a scan of the project. If it is refused, the earlier scan stays.</summary>
        public void Open(MoteScan asset)
        {
            if (asset == null)
                throw new ArgumentNullException(nameof(asset));
            RefuseIfPiece();
            asset.Open(Key);
            StartAfresh(asset, "");
        }

        /// <summary>
        /// Makes a cloud of points in memory, in the background. Like any cloud, it is centred on the
        /// object. All but the positions may be null.
        /// </summary>
        public void OpenPoints(Vector3[] positions, Color32[] colors = null, Vector3[] normals = null, ushort[] intensities = null, byte[] classes = null)
        {
            RefuseIfPiece();
            Converter<Vector3, MoteVec3f> toScanAxes = v => new MoteVec3f { x = v.x, y = v.z, z = v.y };
            MoteVec3f[] directions = normals == null ? null : Array.ConvertAll(normals, toScanAxes);
            MoteColor[] bytes = colors == null ? null : Array.ConvertAll(colors, color => color.ToNative());
            Directory.CreateDirectory(Application.temporaryCachePath);
            string output = Path.Combine(Application.temporaryCachePath, Guid.NewGuid() + ".mote");
            MoteJob job = MoteJob.ImportPoints(Array.ConvertAll(positions, toScanAxes), bytes, output, directions, intensities, classes);
            MoteRuntime.Life.OpenJob(Key, job);
            StartAfresh(null, "");
        }

        /// <summary>Blocks until the conversion has ended, and returns whether the scan is open. If not, see Error.</summary>
        public bool WaitUntilOpen()
        {
            Enlist();
            Poll();
            if (IsOpening)
            {
                MoteRuntime.Life.WaitUntilOpen(Key);
                Events.Take(0);
            }
            return IsOpen;
        }

        /// <summary>Lets go of the scan, its edits and its pieces, and stops any conversion.</summary>
        public void Close()
        {
            RefuseIfPiece();
            if (MoteRuntime.IsRunning)
                MoteRuntime.Life.Close(Key);
            StartAfresh(null, "");
        }

        /// <summary>Follows the serialized fields.</summary>
        internal void Poll()
        {
            if (this == null || openedSource == Source && !editsMayDiffer || IsNeverShown())
                return;
            try
            {
                if (IsPiece)
                    SeekPoints();
                else if (openedSource != Source || !HasStoredEdits && storedEdits != appliedEdits)
                    OpenSource();
                else
                    FollowStoredEdits();
            }
            catch (MoteException error)
            {
                Fail(error);
            }
        }

        internal void Announce()
        {
            if (this != null && Progressed != null && IsOpening)
                Progressed(Progress);
            if (!mustAnnounce || this == null)
                return;
            mustAnnounce = false;
            Opened?.Invoke();
        }

        void RefuseIfPiece()
        {
            if (IsPiece)
                throw new InvalidOperationException("A piece has no scan of its own. Destroy it, or use Attach.");
        }

        /// <summary>After a script has opened or closed a scan, which ends the stored edits.</summary>
        void StartAfresh(MoteScan asset, string scanPath)
        {
            scan = asset;
            path = scanPath;
            openedSource = Source;
            storedEdits = appliedEdits = "";
            storedPieces.Clear();
            Error = null;
            Enlist();
            if (!MoteRuntime.IsRunning)
                return;
            Bind(false);
            Events.Follow();
        }

        void Reset() => optionsVersion = 1;

        /// <summary>Opens what the serialized fields name, with the stored edits.</summary>
        void OpenSource()
        {
            // A new component comes here before it has a path.
            if (optionsVersion == 0 && !string.IsNullOrEmpty(path))
                importOptions.KeepFirstPlacement();
            optionsVersion = 1;
            openedSource = Source;
            appliedEdits = "";
            editsMayDiffer = false;
            Error = null;
            if (Source == "" && !MoteRuntime.IsRunning)
                return;
            MoteRuntime.Life.Close(Key);
            try
            {
                if (scan != null)
                    scan.Open(Key);
                else if (Source != "")
                    MoteScan.OpenPath(Key, path, importOptions);
            }
            finally
            {
                // Even with no scan, so that the pieces' objects are not freed.
                Bind(false);
                FollowStoredEdits();
            }
        }
    }
}
