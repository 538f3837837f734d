using System;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// A scan, or a piece of one, as a game object. Its centre, or by choice its floor, is the object's origin, and
    /// the scan's (x, y, z) is Unity's (x, z, y). Arguments and results are in world space.
    /// Methods throw a <see cref="MoteException"/> that says what to do. Use it from the main thread,
    /// but for Raycast, RaycastScene, FindNearest and FindPoints, which any thread may call.
    /// </summary>
    [ExecuteAlways, DisallowMultipleComponent, AddComponentMenu("Mote/Mote Cloud")]
    [MoteHelp("unity.md"), Icon(MotePackage.Icons + "Cloud.png")]
    public sealed partial class MoteCloud : MonoBehaviour
    {
        // A script reload would keep private fields, but not the native objects that they describe.
        [NonSerialized] Cloud native;
        [NonSerialized] bool isListed;

        /// <summary>Raised when background work fails. With no listener, the error is logged.</summary>
        public event Action<MoteException> Failed;

        /// <summary>Raised with what the user should know, such as skipped points. With no listener, it is logged.</summary>
        public event Action<string> Warned;

        /// <summary>Raised on the first cloud of a family for each edit, cut, undo and redo of it or its pieces. ApplyChange repeats it on another machine.</summary>
        public event Action<byte[]> Edited;

        /// <summary>Whether it has points to draw, edit and query.</summary>
        public bool IsOpen => !native.IsNull;

        /// <summary>Why it last failed, or null.</summary>
        public MoteException Error { get; private set; }

        /// <summary>The bounds of the points in the object's own space, erased ones included.</summary>
        public Bounds LocalBounds { get; private set; }

        /// <summary>The most points of it that any camera drew in its last frame.</summary>
        public long PointsDrawn => IsOpen ? (long)native.State().points_drawn : 0;

        internal Cloud NativeCloud => native;

        internal ulong Key => Keys.Of(this);

        /// <summary>Whether nothing is left to load for any camera.</summary>
        public bool IsSettled()
        {
            Sync();
            return IsOpen && native.State().settled != 0;
        }

        /// <summary>The points neither erased nor cut out. After EditUncounted, full access may read the disk.</summary>
        public long GetPointCount(MoteAccess access = MoteAccess.Full) => IsOpen ? native.CountPoints(access) : 0;

        /// <summary>The points in the scan's file, whatever has been erased or cut.</summary>
        public long ScanPointCount => IsOpen ? (long)native.Info().file_points : 0;

        /// <summary>Starts to write the cloud and its pieces, as they are now, as .las, .laz, .ply, .xyz or .mote.</summary>
        public MoteJob Export(string outputPath)
        {
            MoteRuntime.SyncAll();
            return Ready().Export(outputPath);
        }

        /// <summary>Places it where its scan's coordinates put it beside another open cloud, as neighbouring tiles of a survey lie.</summary>
        public void AlignTo(MoteCloud other)
        {
            Ready().AlignTo(other.Ready());
            transform.Place(native.Transform().ToUnity());
            Sync();
        }

        void OnEnable()
        {
            Enlist();
            // The editor's redo may bring a piece back before the edits that it is in. The next tick sees both.
            if (Application.isPlaying || !IsPiece)
                Poll();
        }

        void Update() => MoteRuntime.TickOncePerFrame();

        void OnDestroy()
        {
            Keys.Free(this);
            // Other objects' OnDestroy may still query, and this one is not null until all have run.
            native = default(Cloud);
        }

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
                throw new MoteException(MoteResult.InvalidArgument, name + " is not open. Wait for its Opened event, or call WaitUntilOpen.");
            Sync();
            return native;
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

        internal void AnnounceEdit(byte[] change) => Edited?.Invoke(change);

        internal void Warn(string warning)
        {
            if (Warned != null)
                Warned(warning);
            else
                Debug.LogWarning("Mote: " + warning, this);
        }

        /// <summary>Takes the cloud that the lifecycle now has for this object, which may be none.</summary>
        internal void Bind(bool announces)
        {
            Enlist();
            native.Handle = MoteRuntime.Life.Status(Key).cloud;
            mustAnnounce = announces;
            MoteDrawing.WantsFrame = true;
            if (!IsOpen)
                return;
            LocalBounds = native.Info().local_bounds.ToUnity();
            localBulk = native.Info().local_bulk.ToUnity();
            ForgetWhatWasSent();
            Sync();
        }

        /// <summary>For when the world has gone. What is serialized stays, and the next poll opens it afresh.</summary>
        internal void Forget()
        {
            native = default(Cloud);
            openedSource = null;
            appliedEdits = "";
        }
    }
}
