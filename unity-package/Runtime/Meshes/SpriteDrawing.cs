using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>What a camera draws as meshes: the clouds' shadow casters, and on the sprite path their points.</summary>
    internal static class SpriteDrawing
    {
        const int FramesUntilForgotten = 8;
        /// <summary>How long the sheets outlive the last camera.</summary>
        const int FramesUntilFreed = 120;

        sealed class Viewer
        {
            public Camera Camera;
            public ulong Id;
            public int LastFrame;
        }

        static readonly List<Viewer> viewers = new List<Viewer>();
        static SpritePlayer player;
        static SpriteHost host;
        static ulong lastId;
        static int lastFrame;
        static Type lastPipeline;
        static bool isHighDefinition;

        /// <summary>From a camera's size to the size that its pipeline draws it at, if the two can differ.</summary>
        public static Func<Camera, float> RenderScale { get; set; }

        /// <summary>The work of the last camera that drew sprites.</summary>
        public static MoteFrameStats LastStats { get; private set; }

        /// <summary>The points that cast shadows for the last camera.</summary>
        public static long ShadowPoints { get; private set; }

        /// <summary>Call it before the camera culls. Returns whether the points are drawn as sprites, so that no picture is needed.</summary>
        public static bool Submit(Camera camera)
        {
            // Unity draws without a vertex buffer only where it has compute shaders.
            if (!SystemInfo.supportsComputeShaders || camera.scaledPixelWidth <= 0 || camera.scaledPixelHeight <= 0)
                return false;
            bool drawsSprites = false;
            try
            {
                drawsSprites = MoteRenderSettings.SendFor(camera).draw_path == MoteDrawPath.Sprites && !IsHighDefinition();
                Play(camera, drawsSprites);
            }
            catch (MoteException error)
            {
                MoteRuntime.ReportOnce(error.Message);
            }
            return drawsSprites;
        }

        public static void Tick()
        {
            if (player == null)
                return;
            host.DestroyFreedSheets();
            // A camera that is no longer drawn must not keep clouds from settling.
            for (int i = viewers.Count - 1; i >= 0; i--)
            {
                if (viewers[i].Camera != null && FramesSince(viewers[i].LastFrame) <= FramesUntilForgotten)
                    continue;
                player.Forget(viewers[i].Id, MoteSpritePurpose.Points);
                player.Forget(viewers[i].Id, MoteSpritePurpose.Shadows);
                viewers.RemoveAt(i);
            }
            if (FramesSince(lastFrame) > FramesUntilFreed)
                Stop();
        }

        public static void Stop()
        {
            player?.Destroy();
            host?.Destroy();
            player = null;
            host = null;
            viewers.Clear();
        }

        static void Play(Camera camera, bool drawsSprites)
        {
            if (player == null)
            {
                player = new SpritePlayer(MoteRuntime.World);
                host = new SpriteHost();
            }
            Viewer viewer = ViewerOf(camera);
            lastFrame = Time.frameCount;
            viewer.LastFrame = lastFrame;
            float scale = RenderScale?.Invoke(camera) ?? 1;
            int width = Math.Max((int)(camera.scaledPixelWidth * scale), 1), height = Math.Max((int)(camera.scaledPixelHeight * scale), 1);
            MoteView view = Eyes.Of(camera, width, height).ToNative(camera, viewer.Id);
            host.BeginCamera(camera, height);
            if (drawsSprites)
            {
                LastStats = player.Play(view, MoteSpritePurpose.Points, host);
                MoteDrawing.WantsFrame |= LastStats.settled == 0;
            }
            else
            {
                player.Forget(viewer.Id, MoteSpritePurpose.Points);
            }
            MoteFrameStats casters = player.Play(view, MoteSpritePurpose.Shadows, host);
            ShadowPoints = (long)casters.points_drawn;
            MoteDrawing.WantsFrame |= casters.settled == 0;
        }

        /// <summary>Play mode restarts the count.</summary>
        static int FramesSince(int frame) => Math.Abs(Time.frameCount - frame);

        /// <summary>HDRP does not run on the devices that sprites are for, and has no passes for them.</summary>
        static bool IsHighDefinition()
        {
            Type pipeline = RenderPipelineManager.currentPipeline?.GetType();
            // Asking a type for its name can make garbage.
            if (pipeline != lastPipeline)
                isHighDefinition = pipeline?.Name == "HDRenderPipeline";
            lastPipeline = pipeline;
            return isHighDefinition;
        }

        static Viewer ViewerOf(Camera camera)
        {
            foreach (Viewer known in viewers)
            {
                if (ReferenceEquals(known.Camera, camera))
                    return known;
            }
            viewers.Add(new Viewer { Camera = camera, Id = ++lastId });
            return viewers[viewers.Count - 1];
        }
    }
}
