using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Where the cloud is and how it looks, and telling the library when either changes.
    public sealed partial class MoteCloud
    {
        const int MostClips = 8;

        [Tooltip("Whether the scene's lights and shadows apply. Unlit points show the scan's own colours.")]
        [SerializeField] bool lit;
        [Tooltip("When it casts shadows on the scene.")]
        [SerializeField] MoteShadowMode shadowMode;
        [Tooltip("Multiplies the size that closes the gaps between points.")]
        [SerializeField, Range(0, 8)] float pointSize = 1;
        [SerializeField] MoteColorBy colorBy;
        [Tooltip("Skips points whose stored normal faces away.")]
        [SerializeField] bool cullByNormal;
        [Tooltip("Whether strays, the points that hang alone off every surface, are drawn, hit and collided with.")]
        [SerializeField] bool showStrays;
        [Tooltip("Class codes that are neither drawn, hit nor collided with.")]
        [SerializeField] List<byte> hiddenClasses = new List<byte>();
        [Tooltip("A point is drawn, hit and collided with only if each of these, up to eight, keeps it.")]
        [SerializeField] List<MoteClip> clips = new List<MoteClip>();

        [NonSerialized] Matrix4x4 sentMatrix;
        [NonSerialized] MoteAppearance sentLook;
        [NonSerialized] MoteClipStruct[] sentClips;
        [NonSerialized] int sentClipCount;
        [NonSerialized] int movedAtFrame;
        [NonSerialized] bool isFlat;
        [NonSerialized] Bounds localBulk;

        /// <summary>Whether the scene's lights and shadows apply. False shows the scan's own colours.</summary>
        public bool Lit { get => lit; set => lit = value; }

        /// <summary>When it casts shadows on the scene.</summary>
        public MoteShadowMode ShadowMode { get => shadowMode; set => shadowMode = value; }

        /// <summary>Multiplies the size that closes the gaps between points.</summary>
        public float PointSize { get => pointSize; set => pointSize = value; }

        /// <summary>Where colour comes from. Paint covers it.</summary>
        public MoteColorBy ColorBy { get => colorBy; set => colorBy = value; }

        /// <summary>Skips points whose stored normal faces away.</summary>
        public bool CullByNormal { get => cullByNormal; set => cullByNormal = value; }

        /// <summary>Whether strays, the points that hang alone off every surface, are drawn, hit and collided with.</summary>
        public bool ShowStrays { get => showStrays; set => showStrays = value; }

        /// <summary>Class codes that are neither drawn, hit nor collided with.</summary>
        public List<byte> HiddenClasses => hiddenClasses;

        /// <summary>A point is drawn, hit and collided with only if each of these, up to eight, keeps it.</summary>
        public List<MoteClip> Clips => clips;

        /// <summary>Holds the points that are shown, less far outliers, in the world.</summary>
        public Bounds Bounds => (showStrays ? LocalBounds : localBulk).Transformed(transform.localToWorldMatrix);

        /// <summary>As of the last sync: its layer's bit, or 0 if it is not drawn.</summary>
        internal int DrawnLayer => IsOpen && sentLook.visible != 0 && sentLook.space == 0 ? (int)sentLook.layers : 0;

        /// <summary>As of the last sync: holds wherever its points can be drawn, in the world.</summary>
        internal Bounds SyncedBounds { get; private set; }

        /// <summary>Whether a camera may have seen it elsewhere in its last frame.</summary>
        internal bool HasJustMoved => Time.frameCount - movedAtFrame <= 1;

        internal unsafe void Sync()
        {
            if (!IsOpen || this == null)
                return;
            Matrix4x4 matrix = transform.localToWorldMatrix, last = sentMatrix;
            if (!Bytes.AreEqual(&matrix, &last, sizeof(Matrix4x4)))
            {
                sentMatrix = matrix;
                isFlat = !native.TrySetTransform(matrix.ToNative());
                movedAtFrame = Time.frameCount;
                UpdateBounds();
            }
            try
            {
                SyncEffects();
                SyncLook();
                if (clips.Count > 0 || sentClipCount > 0)
                    SyncClips();
            }
            catch (MoteException error)
            {
                // Work in the background may have freed a piece whose event is yet to be taken.
                if (native.IsValid)
                    Fail(error);
            }
        }

        void UpdateBounds() => SyncedBounds = new Bounds(LocalBounds.center, LocalBounds.size + Vector3.one * (2 * effects.Reach)).Transformed(sentMatrix);

        void ForgetWhatWasSent()
        {
            ForgetSentEffects();
            sentMatrix = default(Matrix4x4);
            sentLook = Defaults.Appearance();
            sentLook.layers = 0;
            sentClipCount = MostClips + 1;
        }

        SavedLook Look => new SavedLook
        {
            isActive = gameObject.activeSelf,
            isEnabled = enabled,
            layer = gameObject.layer,
            lit = lit,
            shadowMode = shadowMode,
            pointSize = pointSize,
            colorBy = colorBy,
            cullByNormal = cullByNormal,
            showStrays = showStrays,
            hiddenClasses = hiddenClasses,
        };

        void TakeLook(SavedLook look)
        {
            gameObject.layer = look.layer;
            lit = look.lit;
            shadowMode = look.shadowMode;
            pointSize = look.pointSize;
            colorBy = look.colorBy;
            cullByNormal = look.cullByNormal;
            showStrays = look.showStrays;
            hiddenClasses = new List<byte>(look.hiddenClasses);
        }

        unsafe void SyncLook()
        {
            // Like a disabled collider, a disabled cloud is not hit.
            bool isShown = isActiveAndEnabled && !isFlat;
            MoteClasses shown = isShown ? MoteClasses.All : MoteClasses.None;
            foreach (byte hidden in hiddenClasses)
                shown = shown.Without(hidden);
            MoteAppearance look = sentLook, last = sentLook;
            look.visible = Library.Bool(isShown);
            look.lit = Library.Bool(lit);
            look.casts_shadows = Library.Bool(shadowMode == MoteShadowMode.Always || shadowMode == MoteShadowMode.WhenLit && lit && !BakedLight);
            look.layers = 1u << gameObject.layer;
            look.point_size = pointSize;
            look.color_by = colorBy;
            look.classes = shown.ToNative();
            look.cull_by_normal = Library.Bool(cullByNormal);
            look.show_strays = Library.Bool(showStrays);
            look.space = Sight.Includes(this) ? 0u : 1u;
            if (Bytes.AreEqual(&look, &last, sizeof(MoteAppearance)))
                return;
            sentLook = look;
            native.SetAppearance(look);
        }

        unsafe void SyncClips()
        {
            MoteClipStruct* wanted = stackalloc MoteClipStruct[MostClips];
            int count = 0;
            foreach (MoteClip clip in clips)
            {
                if (clip != null && clip.isActiveAndEnabled && count < MostClips)
                    wanted[count++] = clip.ToNative();
            }
            if (count > 0 && sentClips == null)
                sentClips = new MoteClipStruct[MostClips];
            fixed (MoteClipStruct* last = sentClips)
            {
                if (count == sentClipCount && Bytes.AreEqual(wanted, last, count * sizeof(MoteClipStruct)))
                    return;
                for (int i = 0; i < count; i++)
                    last[i] = wanted[i];
            }
            sentClipCount = count;
            native.SetClips(wanted, count);
        }

        void OnDrawGizmosSelected()
        {
            Gizmos.matrix = transform.localToWorldMatrix;
            Gizmos.DrawWireCube(LocalBounds.center, LocalBounds.size);
        }
    }
}
