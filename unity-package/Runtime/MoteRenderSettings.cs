using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>How all clouds are drawn. One in a scene is enough; with none, the defaults hold.</summary>
    [ExecuteAlways, DisallowMultipleComponent, AddComponentMenu("Mote/Mote Render Settings")]
    [MoteHelp("rendering.md"), Icon(MotePackage.Icons + "Settings.png")]
    public sealed class MoteRenderSettings : MonoBehaviour
    {
        [Tooltip("The kind of device. It gives its own value to each setting below that has its default: on a phone or a standalone headset, sprites and smaller budgets.")]
        [SerializeField] MotePreset preset = MotePreset.Automatic;

        // A scene that was saved before a field existed loads that field's initialiser. A test
        // compares each one with the library's default.
        [Header("Detail")]
        [Tooltip("The most points drawn by a camera, or 0 for every point in sight.")]
        [Min(0)] public int pointBudget = 5000000;
        [Tooltip("Above 0, the budget is lowered until the GPU draws a frame's clouds in this many milliseconds.")]
        [Min(0)] public float targetFrameMs;
        [Tooltip("No detail is added once points are this many pixels apart.")]
        [Range(0.25f, 16)] public float pixelSpacing = 0.9f;
        [Tooltip("Above 0, replaces the pixel spacing: points per square unit, falling with distance.")]
        [Min(0)] public float density;
        public MoteLodMode lodMode = MoteLodMode.Prefix;
        [Tooltip("The priority of the picture's edge when the budget is short. The middle has 1.")]
        [Range(0.01f, 1)] public float edgeWeight = 1;
        [Tooltip("The priority at the far plane when the budget is short. The near plane has 1.")]
        [Range(0.01f, 1)] public float farWeight = 1;
        [Tooltip("Nodes are chosen every this many frames.")]
        [Range(1, 60)] public int reselectInterval = 1;
        [Tooltip("Chooses nodes on another thread, a frame behind.")]
        public bool selectInBackground;
        [Tooltip("Points that lie behind a cloud's closed surfaces are not drawn, and take none of the budget.")]
        public bool occlusionCulling = true;

        [Header("Look")]
        [Tooltip("Sprites are drawn in the pipeline's own passes, which suits phones and standalone headsets. HDRP always draws a picture.")]
        public MoteDrawPath drawPath = MoteDrawPath.Picture;
        [Tooltip("How fine shadows are: the points that cast them lie this many to a right angle, seen from the camera. 0 casts none.")]
        [Range(0, 1024)] public int shadowDetail = 192;
        [Tooltip("Points and Vertex need native Vulkan. Geometry is not available in Unity.")]
        public MoteTechnique technique = MoteTechnique.Compute;
        public MoteSplatShape splatShape = MoteSplatShape.Round;
        [Tooltip("Averages the points of a surface that share a pixel.")]
        public bool blend = true;
        [Tooltip("Points blend within their size plus this share of their depth.")]
        [Range(0, 0.1f)] public float blendDepth = 0.0015f;
        [Range(1, 2048)] public float maxPointPixels = 1024;
        [Tooltip("Sharpens the picture and smooths its edges over the first frames of a view at rest.")]
        public bool refine = true;
        [Tooltip("Outlines shapes that have no lighting. 1 is usual.")]
        [Range(0, 10)] public float eyeDome;
        [Tooltip("Sizes points by augmented lists, which draw whole nodes.")]
        public bool dynamicBatching;
        [Tooltip("Has the rasteriser draw many nodes in one call.")]
        public bool mergeDraws = true;

        [Header("Memory, in MiB")]
        [Min(1)] public int cpuMemoryMb = 1024;
        [Min(1)] public int gpuMemoryMb = 512;
        [Min(1)] public int uploadMbPerFrame = 8;

        /// <summary>The last of them is in force.</summary>
        static readonly List<MoteRenderSettings> enabledOnes = new List<MoteRenderSettings>();
        static MoteSettings sent, inForce;
        static MotePreset sentPreset;
        static ulong sentToWorld;
        static MoteTechnique? unsupported;
        static bool hasDrawnInStereo;

        /// <summary>The kind of device. It gives its own value to each of the other settings that has its default.</summary>
        public MotePreset Preset { get => preset; set => preset = value; }

        static MoteRenderSettings Current => enabledOnes.Count > 0 ? enabledOnes[enabledOnes.Count - 1] : null;

        void OnEnable()
        {
            enabledOnes.Add(this);
            MoteDrawing.Settings = Current;
        }

        void OnDisable()
        {
            enabledOnes.Remove(this);
            MoteDrawing.Settings = Current;
            if (MoteRuntime.IsRunning)
                Send();
        }

        internal void Invalidate() => sentToWorld = 0;

        /// <summary>Brings the library up to date before a camera is drawn, and returns the settings in force.</summary>
        internal static MoteSettings SendFor(Camera camera)
        {
            if (camera.stereoEnabled && !hasDrawnInStereo)
            {
                hasDrawnInStereo = true;
                sentToWorld = 0;
            }
            Send();
            return inForce;
        }

        /// <summary>The same before a picture is drawn, with a technique that the renderer has.</summary>
        internal void Apply(ViewRenderer drawer)
        {
            unsupported = null;
            if (!drawer.Supports(technique))
            {
                MoteRuntime.ReportOnce("the " + technique + " technique is not available here, so Compute is used.", LogType.Warning);
                unsupported = technique;
            }
            Send();
        }

        static unsafe void Send()
        {
            World world = MoteRuntime.World;
            MoteSettings wanted = Current != null ? Current.ToNative() : Defaults.Settings(), last = sent;
            MotePreset wantedPreset = Current != null ? Current.preset : MotePreset.Automatic;
            if (wanted.technique == unsupported)
                wanted.technique = MoteTechnique.Compute;
            if (sentToWorld == world.Handle.id && sentPreset == wantedPreset && Bytes.AreEqual(&wanted, &last, sizeof(MoteSettings)))
                return;
            sent = wanted;
            sentPreset = wantedPreset;
            sentToWorld = world.Handle.id;
            Library.Check(Api.mote_settings_apply_preset(&wanted, wantedPreset, Library.Bool(hasDrawnInStereo)));
            world.SetSettings(wanted);
            inForce = wanted;
        }

        MoteSettings ToNative()
        {
            MoteSettings settings = Defaults.Settings();
            settings.point_budget = (ulong)Mathf.Max(pointBudget, 0);
            settings.target_frame_ms = targetFrameMs;
            settings.pixel_spacing = pixelSpacing;
            settings.density = density;
            settings.lod_mode = lodMode;
            // The float nearest to the least weight is just below it.
            settings.edge_weight = System.Math.Max(edgeWeight, 0.01);
            settings.far_weight = System.Math.Max(farWeight, 0.01);
            settings.reselect_interval = (uint)reselectInterval;
            settings.select_in_background = Library.Bool(selectInBackground);
            settings.occlusion_culling = Library.Bool(occlusionCulling);
            settings.draw_path = drawPath;
            settings.shadow_detail = (uint)Mathf.Max(shadowDetail, 0);
            settings.technique = technique;
            settings.splat_shape = splatShape;
            settings.blend = Library.Bool(blend);
            settings.blend_depth = blendDepth;
            settings.max_point_pixels = maxPointPixels;
            settings.refine = Library.Bool(refine);
            settings.eye_dome = eyeDome;
            settings.dynamic_batching = Library.Bool(dynamicBatching);
            settings.merge_draws = Library.Bool(mergeDraws);
            settings.cpu_memory_bytes = (ulong)Mathf.Max(cpuMemoryMb, 1) << 20;
            settings.gpu_memory_bytes = (ulong)Mathf.Max(gpuMemoryMb, 1) << 20;
            settings.upload_bytes_per_frame = (ulong)Mathf.Max(uploadMbPerFrame, 1) << 20;
            return settings;
        }
    }
}
