using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>What a pipeline is about to draw a camera with. The projections are Unity's own, not the GPU's.</summary>
    internal struct Eyes
    {
        public int Width, Height;
        /// <summary>Above 1, outlines cover some of each pixel's samples. Otherwise they are cut at a threshold.</summary>
        public int Samples;
        public bool IsStereo;
        public Matrix4x4 View, Projection, RightView, RightProjection;

        /// <summary>For a pipeline that does not show its own matrices.</summary>
        public static Eyes Of(Camera camera, int width, int height)
        {
            var eyes = new Eyes { Width = width, Height = height, IsStereo = camera.stereoEnabled };
            if (!eyes.IsStereo)
            {
                eyes.View = camera.worldToCameraMatrix;
                eyes.Projection = camera.projectionMatrix;
                return eyes;
            }
            eyes.View = camera.GetStereoViewMatrix(Camera.StereoscopicEye.Left);
            eyes.Projection = camera.GetStereoProjectionMatrix(Camera.StereoscopicEye.Left);
            eyes.RightView = camera.GetStereoViewMatrix(Camera.StereoscopicEye.Right);
            eyes.RightProjection = camera.GetStereoProjectionMatrix(Camera.StereoscopicEye.Right);
            return eyes;
        }

        public MoteVec3 RightPlace => (IsStereo ? RightView : View).inverse.MultiplyPoint3x4(Vector3.zero).ToNative();

        /// <summary>Both eyes share the left one's view space.</summary>
        public unsafe MoteView ToNative(Camera camera, ulong id)
        {
            MoteView view = Defaults.View();
            Matrix4x4 toWorld = View.inverse, right = IsStereo ? RightProjection * (RightView * toWorld) : Projection;
            view.id = id;
            view.eyes = IsStereo ? 2u : 1u;
            view.width = (uint)Width;
            view.height = (uint)Height;
            view.camera = toWorld.ToNative();
            for (int i = 0; i < 16; i++)
            {
                view.projection[i] = Projection[i];
                view.right_projection[i] = right[i];
            }
            view.near_plane = camera.nearClipPlane;
            view.far_plane = camera.farClipPlane;
            view.layers = (uint)camera.cullingMask;
            view.rectangle_only = 1;
            return view;
        }
    }
}
