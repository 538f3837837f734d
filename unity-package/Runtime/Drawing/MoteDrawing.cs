using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>
    /// A camera's frame. Before it culls, a composite is submitted for each picture. Then the pipeline's hook, which
    /// knows the final matrices, calls <see cref="Draw"/> ahead of every pass that shows the picture.
    /// </summary>
    internal static class MoteDrawing
    {
        const int FramesUntilForgotten = 8;
        const int MissesUntilReported = 5;

        static readonly List<CameraView> views = new List<CameraView>();
        static PictureRenderer pictures;
        static Composite composite;
        static bool cannotDraw, nativeHasFailed;

        public static MoteRenderSettings Settings { get; set; }

        /// <summary>False makes Vulkan use compute shaders too, from the next start.</summary>
        public static bool AllowsNative { get; set; } = true;

        public static bool IsNative => pictures != null && pictures.Views.IsNative;

        public static MoteFrameStats LastStats { get; private set; }

        /// <summary>Whether the last camera drew sprites, and no picture.</summary>
        public static bool DrewSprites { get; private set; }

        /// <summary>Whether the last picture of some camera is out of date, or another would show more or be sharper.</summary>
        public static bool WantsFrame { get; set; }

        /// <summary>Raised before a camera culls, if it has clouds to draw.</summary>
        public static event System.Action<Camera> Submitted;

        public static T Load<T>(string name) where T : Object
        {
            T asset = Resources.Load<T>("Mote/" + name);
            if (asset == null)
                throw new MoteException(MoteResult.NotFound, "the shader " + name + " is missing. Reimport the Mote package.");
            return asset;
        }

        public static void Start()
        {
            Camera.onPreCull += Submit;
            RenderPipelineManager.beginCameraRendering += Submit;
            BuiltInHook.Start();
        }

        public static void Stop()
        {
            Camera.onPreCull -= Submit;
            RenderPipelineManager.beginCameraRendering -= Submit;
            BuiltInHook.Stop();
            SpriteDrawing.Stop();
            pictures?.Destroy();
            composite?.Destroy();
            PictureGroup.DropAll();
            pictures = null;
            composite = null;
            cannotDraw = nativeHasFailed = false;
            views.Clear();
        }

        /// <summary>Call it after every cloud has been synced.</summary>
        public static void Tick()
        {
            SpriteDrawing.Tick();
            PictureGroup.DropUnused();
            if (pictures == null)
                return;
            if (nativeHasFailed && IsNative)
            {
                pictures.Destroy();
                pictures = null;
                views.Clear();
                return;
            }
            pictures.ReleaseRetired();
            // A camera that is no longer drawn must not keep clouds from settling. Play mode restarts the count.
            for (int i = views.Count - 1; i >= 0; i--)
            {
                if (views[i].Camera == null || System.Math.Abs(Time.frameCount - views[i].LastFrame) > FramesUntilForgotten)
                {
                    views[i].Gather(0, pictures);
                    views.RemoveAt(i);
                }
            }
        }

        /// <summary>Whether a hook should draw for this camera.</summary>
        public static bool Wants(Camera camera) => pictures != null && Find(camera)?.Groups.Count > 0;

        /// <summary>Records the drawing of a camera's pictures. The commands must be run once, and in order.</summary>
        public static void Draw(Camera camera, Eyes eyes, CommandBuffer commands)
        {
            if (!Wants(camera) || eyes.Width <= 0 || eyes.Height <= 0)
                return;
            CameraView known = Find(camera);
            known.Misses = 0;
            // HDRP culls for several cameras before it draws any.
            Sight.TurnTo(camera);
            MoteView view = eyes.ToNative(camera, known.Id);
            known.Pixels = (long)view.width * view.height * view.eyes;
            // Later pictures got their buffers before the camera's size was certain. The next frame's will fit.
            foreach (GroupView group in known.Groups)
                Effects.Fit(ref view, group.Buffer?.Pixels ?? known.Pixels);
            composite.Begin(view, eyes);
            try
            {
                if (Settings != null)
                    Settings.Apply(pictures.Views);
                for (int picture = 0; picture < known.Groups.Count; picture++)
                    DrawPicture(known, picture, view, commands);
            }
            catch (MoteException error) when (error.Result == MoteResult.Gpu && IsNative)
            {
                nativeHasFailed = true;
                MoteRuntime.ReportOnce("drawing goes on with Unity's compute shaders, since " + error.Message, LogType.Warning);
            }
            catch (MoteException error)
            {
                MoteRuntime.ReportOnce(error.Message);
            }
            composite.Bind(commands, pictures.Reserve(0, 1));
        }

        static void DrawPicture(CameraView camera, int picture, MoteView view, CommandBuffer commands)
        {
            GroupView group = camera.Groups[picture];
            view.id = group.Id;
            view.one_group = Library.Bool(camera.Groups.Count > 1);
            view.group = group.Group.Number;
            view.reads_tags = 1;
            view.tags_motion = Library.Bool(camera.WantsMotion);
            MoteFrame frame = pictures.Draw(view, group.Buffer ?? pictures.Reserve(0, camera.Pixels), commands);
            composite.Add(commands, picture, frame, pictures.Views, view.id);
            MoteFrameStats stats = pictures.Views.Stats(view.id);
            LastStats = picture == 0 ? stats : Effects.Sum(LastStats, stats);
            WantsFrame |= group.Redrawing.IsWorthwhile(view, stats);
        }

        static CameraView Find(Camera camera)
        {
            foreach (CameraView view in views)
            {
                if (ReferenceEquals(view.Camera, camera))
                    return view;
            }
            return null;
        }

        static void Submit(ScriptableRenderContext context, Camera camera)
        {
            // Multi-pass XR comes here for each eye, and the second would blend the first one's composites too.
            if (camera.stereoEnabled)
                Find(camera)?.RetireComposites();
            Submit(camera);
        }

        static void Submit(Camera camera)
        {
            if (camera.cameraType == CameraType.Preview)
                return;
            Sight.Viewer = camera;
            MoteRuntime.SyncAll();
            CameraView view = Find(camera);
            DrewSprites = SpriteDrawing.Submit(camera);
            if (DrewSprites)
            {
                if (PictureGroup.AnyHasOwnMaterial())
                    MoteRuntime.ReportOnce("clouds are drawn as sprites here, which do not show a cloud's Material. Choose the Desktop preset and the Picture path in Mote Render Settings to see it.", LogType.Warning);
                LastStats = SpriteDrawing.LastStats;
                // It may have drawn pictures until now.
                view?.Gather(0, pictures);
                return;
            }
            if (!CanDraw())
                return;
            if (view == null)
                views.Add(view = new CameraView { Camera = camera });
            view.LastFrame = Time.frameCount;
            // A wireframe would show only the quad's edges, and HDRP runs no custom pass for one.
            view.Gather(GL.wireframe ? 0 : camera.cullingMask, pictures);
            if (view.Groups.Count == 0 || !TrySubmitComposites(view))
                return;
            Submitted?.Invoke(camera);
            if (++view.Misses == MissesUntilReported && camera.cameraType != CameraType.Reflection)
                MoteRuntime.ReportOnce(WhyNoHookRuns());
        }

        static bool TrySubmitComposites(CameraView view)
        {
            long ownPixels = (long)view.Camera.scaledPixelWidth * view.Camera.scaledPixelHeight * (view.Camera.stereoEnabled ? 2 : 1);
            long likelyPixels = System.Math.Max(view.Pixels > 0 ? view.Pixels : ownPixels, 2);
            try
            {
                for (int picture = 0; picture < view.Groups.Count; picture++)
                    view.Groups[picture].Buffer = picture > 0 ? pictures.Reserve(picture, likelyPixels) : null;
                for (int picture = 0; picture < view.Groups.Count; picture++)
                    composite.Submit(view, picture);
                return true;
            }
            catch (MoteException error)
            {
                view.Gather(0, pictures);
                MoteRuntime.ReportOnce(error.Message);
                return false;
            }
        }

        static bool CanDraw()
        {
            if (pictures != null || cannotDraw)
                return !cannotDraw;
            try
            {
                if (!SystemInfo.supportsComputeShaders)
                    throw new MoteException(MoteResult.Unsupported, "this graphics API has no compute shaders. Use Direct3D 11 or 12, Metal or Vulkan.");
                composite = composite ?? new Composite();
                pictures = new PictureRenderer(AllowsNative && !nativeHasFailed);
                composite.BindNothingYet(pictures.Reserve(0, 1));
                if (Settings != null)
                    Settings.Invalidate();
            }
            catch (MoteException error)
            {
                cannotDraw = true;
                MoteRuntime.ReportOnce(error.Message);
            }
            return !cannotDraw;
        }

        static string WhyNoHookRuns()
        {
            string pipeline = RenderPipelineManager.currentPipeline?.GetType().Name ?? "";
            if (pipeline.Contains("Universal"))
                return "clouds are not drawn, since a camera's URP renderer is not running Mote's pass. Give the camera a Universal Renderer.";
            if (pipeline.Contains("HDRender"))
                return "clouds are not drawn, since HDRP is not running Mote's custom pass. Tick Custom Pass in the HDRP asset and the camera's frame settings, and keep the Default layer in its Volume Mask.";
            return "clouds are not drawn by this render pipeline. Use Built-in, URP or HDRP.";
        }
    }
}
