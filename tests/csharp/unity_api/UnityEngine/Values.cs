#pragma warning disable 660, 661
namespace UnityEngine
{
    public partial struct Vector2
    {
        public float x, y;
        public extern Vector2(float x, float y);
        public static extern float Distance(Vector2 a, Vector2 b);
        public static extern Vector2 operator +(Vector2 a, Vector2 b);
        public static extern Vector2 operator *(Vector2 a, float d);
        public static extern Vector2 zero { get; }
        public static extern Vector2 operator -(Vector2 a, Vector2 b);
        public static extern implicit operator Vector2(Vector3 v);
        public static extern implicit operator Vector3(Vector2 v);
    }

    public partial struct Vector3
    {
        public float x, y, z;
        public extern Vector3(float x, float y, float z);
        public extern float this[int index] { get; set; }
        public extern float magnitude { get; }
        public static extern Vector3 zero { get; }
        public static extern Vector3 one { get; }
        public static extern Vector3 right { get; }
        public static extern Vector3 up { get; }
        public static extern Vector3 down { get; }
        public static extern Vector3 forward { get; }
        public static extern float Distance(Vector3 a, Vector3 b);
        public static extern Vector3 operator +(Vector3 a, Vector3 b);
        public static extern Vector3 operator -(Vector3 a, Vector3 b);
        public static extern Vector3 operator *(Vector3 a, float d);
        public static extern Vector3 operator *(float d, Vector3 a);
        public static extern Vector3 operator /(Vector3 a, float d);
        public static extern Vector3 Max(Vector3 lhs, Vector3 rhs);
    }

    public partial struct Vector4
    {
        public float x, y, z, w;
        public extern Vector4(float x, float y, float z, float w);
    }

    public partial struct Quaternion
    {
        public float x, y, z, w;
        public static extern Quaternion identity { get; }
        public static extern Quaternion Euler(float x, float y, float z);
        public static extern Vector3 operator *(Quaternion rotation, Vector3 point);
    }

    public partial struct Matrix4x4
    {
        public float m00;
        public extern Matrix4x4(Vector4 column0, Vector4 column1, Vector4 column2, Vector4 column3);
        public extern float this[int index] { get; set; }
        public extern float this[int row, int column] { get; set; }
        public extern Matrix4x4 inverse { get; }
        public extern Quaternion rotation { get; }
        public extern Vector3 lossyScale { get; }
        public static extern Matrix4x4 identity { get; }
        public extern Vector3 MultiplyPoint3x4(Vector3 point);
        public static extern Matrix4x4 Scale(Vector3 vector);
        public static extern Matrix4x4 TRS(Vector3 pos, Quaternion q, Vector3 s);
        public static extern Matrix4x4 operator *(Matrix4x4 lhs, Matrix4x4 rhs);
    }

    public partial struct Color
    {
        public float r, g, b, a;
        public static extern Color red { get; }
        public static extern Color cyan { get; }
        public static extern Color HSVToRGB(float H, float S, float V);
        public extern Color(float r, float g, float b);
        public extern Color linear { get; }
        public static extern Color white { get; }
        public static extern Color black { get; }
        public extern bool Equals(Color other);
        public static extern Color operator *(Color a, float b);
    }

    public partial struct Color32
    {
        public byte r, g, b, a;
        public extern Color32(byte r, byte g, byte b, byte a);
        public static extern implicit operator Color32(Color c);
        public static extern implicit operator Color(Color32 c);
    }

    public partial struct Bounds
    {
        public extern Bounds(Vector3 center, Vector3 size);
        public extern Vector3 center { get; set; }
        public extern Vector3 size { get; set; }
        public extern void Encapsulate(Bounds bounds);
    }

    public partial struct Ray
    {
        public extern Vector3 origin { get; set; }
        public extern Vector3 direction { get; set; }
        public extern Vector3 GetPoint(float distance);
        public extern Ray(Vector3 origin, Vector3 direction);
    }

    public partial struct Rect
    {
        public extern Rect(float x, float y, float width, float height);
        public extern bool Contains(Vector2 point);
    }

    public partial struct Mathf
    {
        public static extern float Abs(float f);
        public static extern float Max(float a, float b);
        public static extern int Max(int a, int b);
        public static extern float Pow(float f, float p);
        public static extern float Clamp(float value, float min, float max);
    }

    public static partial class Random
    {
        public static extern Vector3 onUnitSphere { get; }
    }
}
