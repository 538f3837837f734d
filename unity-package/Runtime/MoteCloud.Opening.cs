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

        [NonSerialized] MoteJob conversion;
        [NonSerialized] string openedSource;
        [NonSerialized] string temporaryFile;
        [NonSerialized] bool mustAnnounce;

        /// <summary>Raised each frame while a scan is converted, with a share from 0 to 1.</summary>
        public event Action<float> Progressed;

        /// <summary>Raised in an update once the cloud can be used, and never before Open returns.</summary>
        public event Action Opened;

        /// <summary>Whether a scan is being converted.</summary>
        public bool IsOpening => conversion != null;

        /// <summary>How much of the opening is done, from 0 to 1.</summary>
        public float Progress => conversion?.Progress ?? (IsOpen ? 1 : 0);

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
            Opening next = Opening.OfPath(scanPath, options);
            Close();
            path = openedSource = scanPath;
            importOptions = options?.Copy() ?? new MoteImportOptions();
            Take(next);
        }

        /// <summary>Opens a scan of the project. If it is refused, the earlier scan stays.</summary>
        public void Open(MoteScan asset)
        {
            if (asset == null)
                throw new ArgumentNullException(nameof(asset));
            RefuseIfPiece();
            Opening next = asset.StartOpening();
            Close();
            scan = asset;
            openedSource = Source;
            Take(next);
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
            Close();
            temporaryFile = output;
            conversion = job;
        }

        /// <summary>Blocks until the conversion has ended, and returns whether the scan is open. If not, see Error.</summary>
        public bool WaitUntilOpen()
        {
            Enlist();
            if (openedSource != Source)
                Poll();
            if (conversion != null)
            {
                conversion.WaitQuietly();
                Poll();
            }
            return IsOpen;
        }

        /// <summary>Lets go of the scan, its edits and its pieces, and stops any conversion.</summary>
        public void Close()
        {
            RefuseIfPiece();
            Enlist();
            DiscardEdits();
            scan = null;
            path = openedSource = "";
            Error = null;
        }

        /// <summary>Follows the serialized fields, and the conversion.</summary>
        internal void Poll()
        {
            if (this == null || IsPiece || IsInPreview())
                return;
            try
            {
                if (openedSource != Source)
                    OpenSource();
                else if (conversion != null)
                    FollowConversion();
                else if (editsMayDiffer && IsOpen)
                    FollowStoredEdits();
            }
            catch (MoteException error)
            {
                Fail(error);
            }
        }

        internal void AnnounceOpening()
        {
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

        /// <summary>Prefab Mode and the importer have scenes of their own, which are not drawn.</summary>
        bool IsInPreview()
        {
#if UNITY_EDITOR
            return UnityEditor.SceneManagement.EditorSceneManager.IsPreviewSceneObject(this);
#else
            return false;
#endif
        }

        void OpenSource()
        {
            ReleaseFamily();
            openedSource = Source;
            Error = null;
            if (scan != null)
                Take(scan.StartOpening());
            else if (!string.IsNullOrEmpty(path))
                Take(Opening.OfPath(path, importOptions));
        }

        void FollowConversion()
        {
            MoteJob job = conversion;
            if (!job.IsFinished)
            {
                Progressed?.Invoke(job.Progress);
                return;
            }
            conversion = null;
            Take(Opening.OfJob(job));
        }

        void Take(Opening next)
        {
            if (next.Cloud.IsNull)
            {
                conversion = next.Job;
                return;
            }
            mustAnnounce = true;
            Bind(next.Cloud);
            FollowStoredEdits();
            foreach (string warning in next.Job?.Warnings ?? new string[0])
                Warn(warning);
        }

        void StopOpening()
        {
            conversion?.Abandon();
            conversion = null;
            openedSource = null;
            mustAnnounce = false;
        }

        void DeleteTemporaryFile()
        {
            try
            {
                if (temporaryFile != null)
                    File.Delete(temporaryFile);
            }
            catch (Exception error) when (error is IOException || error is UnauthorizedAccessException)
            {
                // A piece still has it open. It is in the system's cache, which is cleared in time.
            }
            temporaryFile = null;
        }
    }
}
