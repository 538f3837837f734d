using System;
using System.IO;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// A scan, or a piece of one, as a game object. The centre of its bounds is the object's origin, and
    /// the scan's (x, y, z) is Unity's (x, z, y). Arguments and results are in world space.
    /// Methods throw a <see cref="MoteException"/> that says what to do. Use it from the main thread.
    /// </summary>
    [ExecuteAlways, DisallowMultipleComponent, AddComponentMenu("Mote/Mote Cloud")]
    public sealed partial class MoteCloud : MonoBehaviour
    {
        [Tooltip("A scan in the project.")]
        [SerializeField] internal MoteScan scan;
        [Tooltip("Without a scan: any scan on disk. A relative path starts at StreamingAssets.")]
        [SerializeField, Delayed] string path = "";
        [SerializeField, HideInInspector] MoteImportSettings importSettings = new MoteImportSettings();

        // A script reload would keep private fields, but not the native objects that they describe.
        [NonSerialized] Cloud native;
        [NonSerialized] MoteJob opening;
        [NonSerialized] string openedSource;
        [NonSerialized] string temporaryFile;
        [NonSerialized] bool isListed;

        /// <summary>Raised each frame while a scan is converted, with a share from 0 to 1.</summary>
        public event Action<float> Progressed;

        /// <summary>Raised once the cloud can be used. For a .mote, that is before Open returns.</summary>
        public event Action Opened;

        /// <summary>Raised when background work fails. With no listener, the error is logged.</summary>
        public event Action<MoteException> Failed;

        /// <summary>Raised with what the user should know, such as skipped points. With no listener, it is logged.</summary>
        public event Action<string> Warned;

        /// <summary>Whether it has points to draw, edit and query.</summary>
        public bool IsOpen => !native.IsNull;

        /// <summary>Whether a scan is being converted.</summary>
        public bool IsOpening => opening != null;

        /// <summary>How much of the opening is done, from 0 to 1.</summary>
        public float Progress => opening?.Progress ?? (IsOpen ? 1 : 0);

        /// <summary>Why it last failed, or null.</summary>
        public MoteException Error { get; private set; }

        /// <summary>The bounds of the points in the object's own space, erased ones included.</summary>
        public Bounds LocalBounds { get; private set; }

        /// <summary>The most points of it that any camera drew in its last frame.</summary>
        public long PointsDrawn => IsOpen ? (long)native.State().points_drawn : 0;

        internal Cloud Handle => native;

        string Source => scan != null ? scan.stamp : path ?? "";

        /// <summary>
        /// Opens any scan, in place of the one before with its edits and pieces. A .mote is usable on
        /// return; others are converted in the background, once. A relative path starts at StreamingAssets.
        /// </summary>
        public void Open(string scanPath, MoteImportSettings settings = null)
        {
            if (string.IsNullOrEmpty(scanPath))
                throw new ArgumentException("Give the path of a scan.", nameof(scanPath));
            Close();
            path = scanPath;
            importSettings = settings ?? new MoteImportSettings();
            OpenSource();
        }

        /// <summary>Opens a scan of the project.</summary>
        public void Open(MoteScan asset)
        {
            Close();
            scan = asset;
            OpenSource();
        }

        /// <summary>
        /// Makes a cloud of points in memory, in the background. Like any cloud, it is centred on the
        /// object. All but the positions may be null.
        /// </summary>
        public void OpenPoints(Vector3[] positions, Color32[] colors = null, Vector3[] normals = null, ushort[] intensities = null, byte[] classes = null)
        {
            Close();
            Converter<Vector3, MoteVec3f> toScanAxes = v => new MoteVec3f { x = v.x, y = v.z, z = v.y };
            MoteVec3f[] directions = normals == null ? null : Array.ConvertAll(normals, toScanAxes);
            MoteColor[] bytes = colors == null ? null : Array.ConvertAll(colors, color => color.ToNative());
            Directory.CreateDirectory(Application.temporaryCachePath);
            temporaryFile = Path.Combine(Application.temporaryCachePath, Guid.NewGuid() + ".mote");
            opening = MoteJob.ImportPoints(Array.ConvertAll(positions, toScanAxes), bytes, temporaryFile, directions, intensities, classes);
        }

        /// <summary>Lets go of the scan, its edits and its pieces, and stops any conversion.</summary>
        public void Close()
        {
            if (IsPiece)
                throw new InvalidOperationException("A piece has no scan of its own. Destroy it, or use Attach.");
            Enlist();
            DiscardEdits();
            scan = null;
            path = openedSource = "";
        }

        /// <summary>Whether nothing is left to load for any camera.</summary>
        public bool IsSettled()
        {
            Sync();
            return IsOpen && native.State().settled != 0;
        }

        /// <summary>The points neither erased nor cut out. After EditLater, full access may read the disk.</summary>
        public long GetPointCount(MoteAccess access = MoteAccess.Full) => IsOpen ? native.CountPoints(access) : 0;

        /// <summary>The points in the scan's file, whatever has been erased or cut.</summary>
        public long ScanPointCount => IsOpen ? (long)native.Info().file_points : 0;

        /// <summary>Starts to write the cloud and its pieces, as they are now, as .las, .laz, .ply, .xyz or .mote.</summary>
        public MoteJob Export(string outputPath)
        {
            MoteRuntime.SyncAll();
            return Ready().Write(outputPath);
        }

        void OnEnable()
        {
            Enlist();
            if (IsPiece && !IsOpen && root != null)
                root.editsMayDiffer = true;
            Poll();
        }

        void Update() => MoteRuntime.TickOncePerFrame();

        void OnDestroy() => Release();

        void Enlist()
        {
            if (!isListed)
                MoteRuntime.Add(this);
            isListed = true;
        }

        /// <summary>The native cloud, placed where the object now is.</summary>
        Cloud Ready()
        {
            if (!IsOpen)
                throw new MoteException(MoteResult.InvalidArgument, name + " is not open. Wait for its Opened event.");
            Sync();
            return native;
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
                else if (opening != null)
                    FollowOpening();
                else if (editsMayDiffer && IsOpen)
                    FollowStoredEdits();
            }
            catch (MoteException error)
            {
                Fail(error);
            }
        }

        internal void Fail(MoteException error)
        {
            Error = error;
            if (Failed != null)
                Failed(error);
            else if (Library.Problem != null)
                MoteRuntime.ReportOnce(Library.Problem);
            else
                Debug.LogError("Mote: " + error.Message, this);
        }

        void Warn(string warning)
        {
            if (Warned != null)
                Warned(warning);
            else
                Debug.LogWarning("Mote: " + warning, this);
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
                opening = scan.Prepare();
            else if (!string.IsNullOrEmpty(path))
                opening = MoteJob.Prepare(
                    Path.Combine(Application.streamingAssetsPath, path), Path.Combine(Application.temporaryCachePath, "Mote"), importSettings);
            if (opening != null)
                FollowOpening();
        }

        void FollowOpening()
        {
            MoteJob job = opening;
            if (!job.IsDone)
            {
                Progressed?.Invoke(job.Progress);
                return;
            }
            opening = null;
            foreach (string warning in job.Warnings)
                Warn(warning);
            Bind(MoteRuntime.World.Open(job.Wait().Path));
            FollowStoredEdits();
            Opened?.Invoke();
        }

        void Bind(Cloud opened)
        {
            Enlist();
            native = opened;
            LocalBounds = native.Info().local_bounds.ToUnity();
            MoteRuntime.Remember(native.Handle, this);
            MoteDrawing.IsLoading = true;
            ForgetWhatWasSent();
            Sync();
        }

        /// <summary>Frees what is native, and leaves what is serialized. The object may have been destroyed.</summary>
        internal void Release()
        {
            opening?.Abandon();
            if (IsOpen)
            {
                MoteRuntime.Forget(native.Handle);
                native.Destroy();
            }
            native = default(Cloud);
            opening = null;
            openedSource = null;
            appliedEdits = "";
            DeleteTemporaryFile();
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
